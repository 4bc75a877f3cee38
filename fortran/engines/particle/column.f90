!> One step's weather as the coefficients of the random walk of VDI 3945 Part 3, against height.
!>
!>    u' <- psi u' + lambda r + drift,    x <- x + tau (V + u')
!>
!> with psi = (1 - p)/(1 + p), p = tau/2T and lambda**2 = sigma**2 (1 - psi**2), which has the exact
!> diffusivity for any tau. The drift keeps a well-mixed tracer well mixed.
!>
!> In the similarity profiles sigma_w falls tenfold at the lid, where that drift is too coarse. So
!> there the vertical velocity is in sigmas, as in a wind field, and sigma_w stands for its lambda.
!>
!> The coefficients are linear between the levels, and tabulated at heights 3 % apart, so that a
!> particle finds its row from the bits of its height.
module pyplume_particle_column
   use, intrinsic :: iso_fortran_env, only: int32
   use pyplume_constants, only: degree
   use pyplume_kinds, only: sp, wp
   use pyplume_particle_layout, only: column_layout, height_offset
   use pyplume_particle_profiles, only: level_between, levels_in
   use pyplume_particle_settings, only: particle_settings
   use pyplume_particle_similarity, only: similarity_layer, surroundings
   use pyplume_similarity_profiles, only: boundary_layer
   use pyplume_ta_luft_profiles, only: turbulent_level
   use pyplume_weather_hour, only: weather_hour
   implicit none(type, external)
   private
   public :: air_column, new_air_column, tabulate, memory_of, row_of, row_shift, first_row
   public :: main_terms, extra_terms, tau, wind_x, wind_y, psi_w, lambda_w, drift, psi_v, noise_v
   public :: psi_u, lambda_u, along_x, along_y

   !> The places of the coefficients in the two tables. Horizontal turbulence is split into a part
   !> that is the same in all directions (v), whose variance a particle carries as a number, and the
   !> excess along the wind (u), which is drawn.
   integer, parameter :: tau = 1, wind_x = 2, wind_y = 3, psi_w = 4, lambda_w = 5, drift = 6
   integer, parameter :: psi_v = 7, noise_v = 8, main_terms = 8  !< noise_v is lambda**2
   integer, parameter :: psi_u = 1, lambda_u = 2, along_x = 3, along_y = 4, extra_terms = 4
   integer, parameter :: row_shift = 18
   integer, parameter :: first_row = shiftr(transfer(height_offset, 0_int32), row_shift)

   type :: air_column
      type(weather_hour) :: hour
      type(boundary_layer), allocatable :: layer  !< With the similarity scheme only
      real(wp), allocatable :: heights(:)  !< [m]
      !> At those heights; the first component holds only the excess along the wind
      type(turbulent_level), allocatable :: levels(:)
      real(wp), allocatable :: step(:)  !< tau [s]
      real(wp), allocatable :: wind(:, :)  !< In a wind field only: toward x and y [m s-1]
   contains
      procedure :: at
      procedure :: convective
   end type air_column
contains

   !> The table's row for a height, from 1.
   pure elemental integer function row_of(height)
      real(sp), intent(in) :: height

      row_of = shiftr(transfer(height + height_offset, 0_int32), row_shift) - first_row + 1
   end function row_of

   pure type(air_column) function new_air_column(settings, layout, hour, longest, around, wind) &
      result(air)
      type(particle_settings), intent(in) :: settings
      type(column_layout), intent(in) :: layout
      type(weather_hour), intent(in) :: hour
      real(wp), intent(in) :: longest  !< Time step [s]
      type(surroundings), intent(in) :: around
      !> A wind field's at the layout's heights, which is that of the hour below its anemometer
      real(wp), intent(in), optional :: wind(:, :)
      integer :: k

      air%hour = hour
      allocate (air%heights, source=layout%heights)
      if (settings%by_similarity()) then
         allocate (air%layer)
         call similarity_layer(hour, settings%minimum_wind_speed, around, air%layer)
      end if
      air%levels = levels_in(settings, hour, layout%heights, around, air%layer)
      if (present(wind)) call take_wind(air, wind)
      allocate (air%step(size(air%heights)), source=min(settings%time_step, longest))
      if (settings%time_step <= 0) call choose_steps(air, layout, longest)
      do k = 1, size(air%levels)
         call split_along_wind(air%levels(k))
         call slow_down(air%levels(k), air%step(k))
      end do
   end function new_air_column

   !> Below the middle of the field's first layer the column's own profile gives the wind its shape.
   pure subroutine take_wind(air, wind)
      type(air_column), intent(inout) :: air
      real(wp), intent(in) :: wind(:, :)
      type(turbulent_level) :: first
      integer :: k

      first = air%at(air%hour%wind_height)
      air%wind = wind
      do k = 1, size(air%heights)
         if (air%heights(k) < air%hour%wind_height .and. first%wind_speed > 0) then
            air%wind(:, k) = wind(:, k)*(air%levels(k)%wind_speed/first%wind_speed)
         end if
         air%levels(k)%wind_speed = sqrt(air%wind(1, k)**2 + air%wind(2, k)**2)
      end do
   end subroutine take_wind

   !> A step may take two time scales, or longer where the air diffuses too little for that to
   !> matter. It must not cross more than half a layer or half a wind field's cell, nor, where it is
   !> sampled, half a cell. Elsewhere it may travel a cell or its own height: steps that grow faster
   !> with height leave about 4 % too little near the ground.
   pure subroutine choose_steps(air, layout, longest)
      type(air_column), intent(inout) :: air
      type(column_layout), intent(in) :: layout
      real(wp), intent(in) :: longest
      real(wp), parameter :: most = 60, least = 0.02_wp, tiny_speed = 1e-9_wp
      real(wp), parameter :: sluggish = 0.01_wp  ! Of a layer: a diffusive step that is negligible
      real(wp), parameter :: steepest = 1.5_wp  ! The most that a longer step grows in a layer
      real(wp), parameter :: steepest_rung = 1.75_wp  ! And any step in the similarity profiles
      real(wp), parameter :: stride = 50  ! A move that is allowed however small the cells are [m]
      real(wp) :: usual(size(air%heights)), depth, fastest, limit, travel
      integer :: k, n

      n = size(air%heights)
      do k = 1, n
         depth = air%heights(max(k, 2)) - air%heights(max(k, 2) - 1)
         if (layout%ladder) then  ! Its rungs are closer than a step must be, but for near the lid
            depth = max(depth, 3.0_wp, 0.4_wp*min(air%heights(k), &
                                                  abs(air%hour%mixing_height - air%heights(k))))
         end if
         associate (level => air%levels(k), sigma_w => max(air%levels(k)%sigma(3), tiny_speed))
            fastest = max(maxval(air%levels(max(k - 1, 1):min(k + 1, n))%wind_speed), &
                          level%sigma(1), tiny_speed)
            limit = min(most, longest, layout%field_cell/(2*fastest))
            if (any(layout%sampled(max(k - 1, 1):min(k, n - 1)))) then
               limit = min(limit, layout%cell/(2*fastest))
            end if
            travel = max(layout%cell, stride, air%heights(k))/max(level%wind_speed, tiny_speed)
            usual(k) = max(min(2*minval(level%time_scale), depth/(2*sigma_w), travel, limit), least)
            air%step(k) = max(min((sluggish*depth/sigma_w)**2/(2*level%time_scale(3)), limit), &
                              usual(k))
         end associate
      end do
      ! The usual steps stay: a shorter one has a memory, and with the coefficients linear between
      ! the levels that lowers the diffusivity by up to a quarter next to the ground.
      do k = 2, n
         air%step(k) = max(min(air%step(k), steepest*air%step(k - 1)), usual(k))
      end do
      do k = n - 1, 1, -1
         air%step(k) = max(min(air%step(k), steepest*air%step(k + 1)), usual(k))
      end do
      if (.not. allocated(air%layer)) return
      ! The ladder's rungs are close enough there, and its steps would grow too fast to stay mixed.
      do k = 2, n
         air%step(k) = min(air%step(k), steepest_rung*air%step(k - 1))
      end do
      do k = n - 1, 1, -1
         air%step(k) = min(air%step(k), steepest_rung*air%step(k + 1))
      end do
   end subroutine choose_steps

   !> Leave in the first component what the turbulence along the wind has beyond that across it,
   !> so that the two together have its variance and its diffusivity.
   pure subroutine split_along_wind(level)
      type(turbulent_level), intent(inout) :: level
      real(wp) :: variance, diffusivity

      variance = level%sigma(1)**2 - level%sigma(2)**2
      diffusivity = level%sigma(1)**2*level%time_scale(1) - level%sigma(2)**2*level%time_scale(2)
      level%sigma(1) = 0
      if (min(variance, diffusivity) <= 0) return
      level%sigma(1) = sqrt(variance)
      level%time_scale(1) = diffusivity/variance
   end subroutine split_along_wind

   !> Stretch a time scale that is under half the step, at the same diffusivity.
   pure subroutine slow_down(level, step)
      type(turbulent_level), intent(inout) :: level
      real(wp), intent(in) :: step

      level%sigma = level%sigma*sqrt(min(2*level%time_scale/step, 1.0_wp))
      level%time_scale = max(level%time_scale, step/2)
   end subroutine slow_down

   !> psi, the share of a velocity that outlasts a step.
   pure elemental real(wp) function memory_of(time_scale, step)
      real(wp), intent(in) :: time_scale, step  !< [s]

      memory_of = (2*time_scale - step)/(2*time_scale + step)
   end function memory_of

   pure type(turbulent_level) function at(self, height) result(level)
      class(air_column), intent(in) :: self
      real(wp), intent(in) :: height  !< [m]

      level = level_between(self%heights, self%levels, height)
   end function at

   pure elemental logical function convective(self)
      class(air_column), intent(in) :: self

      convective = .false.
      if (allocated(self%layer)) convective = .not. self%layer%stable
   end function convective

   pure subroutine tabulate(air, main, extra)
      type(air_column), intent(in) :: air
      real(sp), intent(out) :: main(:, :), extra(:, :)  !< By term and row
      real(wp) :: at_level(main_terms + extra_terms, size(air%heights)), psi(3), lambda(3), from
      real(wp) :: terms(main_terms + extra_terms), height, share, edges(2)
      real(wp), dimension(size(air%heights) - 1) :: layer_drift, overlap
      integer :: k, row

      do k = 1, size(air%heights)
         associate (level => air%levels(k), step => air%step(k))
            psi = memory_of(level%time_scale, step)
            lambda = level%sigma*sqrt(1 - psi**2)
            if (allocated(air%layer)) lambda(3) = level%sigma(3)
            from = (air%hour%wind_direction + level%veer)*degree
            at_level(:, k) = [step, -level%wind_speed*sin(from), -level%wind_speed*cos(from), &
                              psi(3), &
                              lambda(3), 0.0_wp, psi(2), lambda(2), psi(1), lambda(1), -sin(from), &
                              -cos(from)]
         end associate
      end do
      do k = 1, size(layer_drift)
         associate (depth => air%heights(k + 1) - air%heights(k), step => air%step(k:k + 1), &
                    memory => at_level(psi_w, k:k + 1), below => air%levels(k)%sigma(3)**2, &
                    above => air%levels(k + 1)%sigma(3)**2)
            layer_drift(k) = (sum(step*memory)/2*(above - below) &
                              + (1 - sum(memory)/2)/2*(step(2)*above - step(1)*below))/depth
         end associate
      end do
      k = 1
      edges = 0
      do row = 1, size(main, 2)
         edges(1) = edges(2)
         edges(2) = transfer(shiftl(row + first_row, row_shift), 1.0_sp) - height_offset
         height = sum(edges)/2
         do while (height > air%heights(k + 1) .and. k + 1 < size(air%heights))
            k = k + 1
         end do
         associate (bottoms => air%heights(:size(overlap)), tops => air%heights(2:))
            share = min((height - bottoms(k))/(tops(k) - bottoms(k)), 1.0_wp)
            terms = at_level(:, k) + share*(at_level(:, k + 1) - at_level(:, k))
            terms(noise_v) = terms(noise_v)**2
            terms(drift) = layer_drift(k)
            ! The drift jumps at each level, and a row with only one side's would unmix a tracer.
            if (allocated(air%layer)) then
               associate (slope => (at_level(:, k + 1) - at_level(:, k))/(tops(k) - bottoms(k)))
                  terms(drift) = terms(tau)*slope(lambda_w) &
                                 + (1 - terms(psi_w))/2*terms(lambda_w)*slope(tau)
               end associate
            else if (edges(1) < bottoms(k) .or. edges(2) > tops(k)) then
               overlap = max(min(edges(2), tops) - max(edges(1), bottoms), 0.0_wp)
               terms(drift) = sum(overlap*layer_drift)/max(sum(overlap), tiny(share))
            end if
         end associate
         main(:, row) = real(terms(:main_terms), sp)
         extra(:, row) = real(terms(main_terms + 1:), sp)
      end do
   end subroutine tabulate

end module pyplume_particle_column

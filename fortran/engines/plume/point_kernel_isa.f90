!> The plume of a stack or a volume at a batch of receptors, over simple and complex terrain.
module pyplume_point_kernel_isa
   use pyplume_constants, only: pi
   use pyplume_fumigation_isa, only: mix_down
   use pyplume_gaussian_isa, only: batch_length, root_two_pi, settled_spreads, vertical_density
   use pyplume_kinds, only: sp, wp
   use pyplume_plume, only: plume_axis, plume_type
   use pyplume_receptor_tiles, only: lanes
   use pyplume_sigma_table, only: sigma_table
   use pyplume_vector_math_isa, only: decline
   implicit none(type, external)
   private
   public :: receptor_batch, point_plume, widest_slope, sector_slope, most_sigmas

   real(sp), parameter :: widest_slope = 1.191754_sp  !< tan 50 degrees: nothing is farther out
   real(sp), parameter :: most_sigmas = 6  !< Nor farther from the axis than this
   real(sp), parameter :: sector_slope = 0.19891_sp  !< tan 11.25 degrees

   !> Whole tiles of receptors as a source sees them [m].
   type :: receptor_batch
      real(sp) :: x(batch_length) = 0, y(batch_length) = 0  !< Downwind and across
      real(sp) :: z(batch_length) = 0  !< Above their own ground
      real(sp) :: terrain(batch_length) = 0  !< That ground above the source's
      integer :: tiles = 0
      logical :: on_ground = .true.  !< Every z is 0
      logical :: level = .true.  !< Every terrain is 0
   end type receptor_batch

contains

   pure subroutine point_plume(plume, table, batch, concentration, age)
      type(plume_type), intent(in) :: plume
      type(sigma_table), intent(in) :: table
      type(receptor_batch), intent(in) :: batch
      real(sp), intent(out) :: concentration(batch_length)  !< For 1 g/s, before decay [s m-3]
      real(sp), intent(out) :: age(batch_length)  !< Of what arrives [s]
      integer :: n

      n = lanes*batch%tiles
      age(:n) = max(batch%x(:n), 0.0_sp)*real(1/plume%wind_speed, sp)
      if (plume%simple_terrain) then
         call simple_terrain(plume, table, batch, n, concentration)
      else
         concentration(:n) = 0
      end if
      if (plume%complex_terrain) call complex_terrain(plume, table, batch, n, concentration)
      if (.not. batch%on_ground) then
         concentration(:n) = merge(0.0_sp, concentration(:n), batch%z(:n) > real(plume%ceiling, sp))
      end if
      if (plume%fumigates) call fumigation(plume, table, batch, n, concentration)
   end subroutine point_plume

   !> The stable plume mixed down, as over level ground.
   pure subroutine fumigation(plume, table, batch, n, concentration)
      type(plume_type), intent(in) :: plume
      type(sigma_table), intent(in) :: table
      type(receptor_batch), intent(in) :: batch
      integer, intent(in) :: n
      real(sp), intent(inout) :: concentration(n)
      real(sp), dimension(batch_length) :: height, variance_y, variance_z, weight

      associate (x => batch%x(:n), y => batch%y(:n))
         call settled_spreads(plume%axis, table, n, x, variance_y, variance_z)
         weight(:n) = merge(real(1/plume%wind_speed, sp), 0.0_sp, abs(y) <= widest_slope*x)
         weight(:n) = merge(weight(:n), 0.0_sp, x >= real(plume%nearest_downwind, sp))
         weight(:n) = merge(weight(:n), 0.0_sp, x**2 + y**2 >= real(plume%nearest_radius**2, sp))
         call mend_near_source(plume%axis, table, n, x, weight, height, variance_y, variance_z)
         call mix_down(n, real(plume%fumigation_depth, sp), weight, y, batch%z, height, &
                       variance_y, variance_z, concentration)
      end associate
   end subroutine fumigation

   !> The Gaussian plume. It stays level as the ground rises, up to the height of the release.
   pure subroutine simple_terrain(plume, table, batch, n, concentration)
      type(plume_type), intent(in) :: plume
      type(sigma_table), intent(in) :: table
      type(receptor_batch), intent(in) :: batch
      integer, intent(in) :: n
      real(sp), intent(out) :: concentration(n)
      real(sp), dimension(batch_length) :: height, variance_y, variance_z, across, density
      real(sp) :: lid, nearest_x, nearest_square, scale, inverse, square, widest
      integer :: i

      call settled_spreads(plume%axis, table, n, batch%x, variance_y, variance_z)
      nearest_x = real(plume%nearest_downwind, sp)
      nearest_square = real(plume%nearest_radius**2, sp)
      ! Only in a wake can the plume be wider near the source than its settled form says.
      widest = merge(huge(widest), 0.0_sp, plume%axis%wake%acts)
      do i = 1, n
         associate (x => batch%x(i), y => batch%y(i))
            across(i) = merge(1.0_sp, 0.0_sp, abs(y) <= widest_slope*x)
            across(i) = merge(across(i), 0.0_sp, x >= nearest_x)
            across(i) = merge(across(i), 0.0_sp, x**2 + y**2 >= nearest_square)
            across(i) = merge(across(i), 0.0_sp, y**2 <= max(most_sigmas**2*variance_y(i), widest))
         end associate
      end do
      call mend_near_source(plume%axis, table, n, batch%x, across, height, variance_y, variance_z)
      lid = real(plume%lid, sp)
      scale = real(1/plume%wind_speed, sp)/root_two_pi
      do i = 1, n
         inverse = 1/sqrt(variance_y(i))
         square = (batch%y(i)*inverse)**2
         across(i) = merge(across(i), 0.0_sp, height(i) <= lid)
         across(i) = merge(across(i), 0.0_sp, square <= most_sigmas**2) &
                     *scale*inverse*decline(square/2)
      end do
      if (.not. batch%level) then
         height(:n) = max(height(:n) - min(batch%terrain(:n), real(plume%release_height, sp)), &
                          0.0_sp)
      end if
      call vertical_density(batch%tiles, plume%lid, plume%reflection, &
                            batch%on_ground, batch%z, height, variance_z, &
                            across, density)
      concentration = across(:n)*density(:n)
   end subroutine simple_terrain

   !> The screening model COMPLEX1 for ground above the stack: an average over 22.5 degrees. It
   !> replaces the simple value above the plume's height, and competes with it below.
   pure subroutine complex_terrain(plume, table, batch, n, concentration)
      type(plume_type), intent(in) :: plume
      type(sigma_table), intent(in) :: table
      type(receptor_batch), intent(in) :: batch
      integer, intent(in) :: n
      real(sp), intent(inout) :: concentration(n)
      real(sp), parameter :: closest_approach = 10, fade_depth = 400  ! [m]
      real(sp), dimension(batch_length) :: radius, applies, height, over_ground, across, density
      real(sp), dimension(batch_length) :: variance_y, variance_z
      real(sp) :: lowest, follows, fade, scale, lid, sector, nearest
      integer :: i

      lowest = merge(real(plume%release_height, sp), -huge(lowest), plume%simple_terrain)
      applies(:n) = merge(1.0_sp, 0.0_sp, batch%terrain(:n) > lowest)
      if (count(applies(:n) > 0) == 0) return
      radius(:n) = sqrt(batch%x(:n)**2 + batch%y(:n)**2)
      call settled_spreads(plume%free_axis, table, n, radius, variance_y, variance_z)
      call mend_near_source(plume%free_axis, table, n, radius, applies, height, variance_y, &
                            variance_z)
      nearest = real(plume%nearest_radius, sp)  ! A building's cavity is left out here too
      follows = merge(0.0_sp, 0.5_sp, plume%stable)  ! The share of the ground's rise that it takes
      fade = merge(1/fade_depth, 0.0_sp, plume%stable)
      scale = real(8/(pi*plume%wind_speed), sp)
      lid = real(plume%lid, sp)
      do i = 1, n
         associate (t => batch%terrain(i), h => height(i))
            over_ground(i) = max(closest_approach, follows*h, h - (1 - follows)*t)
            across(i) = applies(i)*scale/max(radius(i), nearest) &
                        *max(0.0_sp, min(1 - fade*(t + batch%z(i) - h), 1.0_sp))
            across(i) = merge(across(i), 0.0_sp, abs(batch%y(i)) <= sector_slope*batch%x(i))
            across(i) = merge(across(i), 0.0_sp, radius(i) >= nearest)
            across(i) = merge(across(i), 0.0_sp, h <= lid)
         end associate
      end do
      call vertical_density(batch%tiles, plume%lid, plume%reflection, &
                            batch%on_ground, batch%z, over_ground, &
                            variance_z, across, density)
      do i = 1, n
         sector = across(i)*density(i)
         concentration(i) = merge(0.0_sp, concentration(i), &
                                  applies(i) > 0 .and. batch%terrain(i) >= height(i))
         concentration(i) = max(concentration(i), sector)
      end do
   end subroutine complex_terrain

   !> Set the heights, and replace the settled spreads where the plume has not yet settled.
   pure subroutine mend_near_source(axis, table, n, distance, wanted, height, variance_y, &
                                    variance_z)
      type(plume_axis), intent(in) :: axis
      type(sigma_table), intent(in) :: table
      integer, intent(in) :: n
      real(sp), intent(in) :: distance(n), wanted(n)
      real(sp), intent(out) :: height(n)
      real(sp), intent(inout) :: variance_y(n), variance_z(n)
      integer :: bits(batch_length), first, i, near, any_near
      integer, parameter :: lane_bit(batch_length) = [(2**modulo(i - 1, lanes), i=1, batch_length)]
      real(sp) :: settled
      real(wp) :: h, vy, vz

      height = real(axis%final_height, sp)
      settled = real(axis%settled_distance, sp)
      if (settled <= 0) return
      ! A bit for each lane that needs it, so that the others cost no branch.
      any_near = 0
      do i = 1, n
         bits(i) = iand(merge(lane_bit(i), 0, distance(i) < settled), merge(-1, 0, wanted(i) > 0))
         any_near = ior(any_near, bits(i))
      end do
      if (any_near == 0) return
      do first = 0, n - lanes, lanes
         near = sum(bits(first + 1:first + lanes))
         do while (near /= 0)
            i = first + trailz(near) + 1
            near = iand(near, near - 1)
            call axis%section(table, real(distance(i), wp), h, vy, vz)
            height(i) = real(h, sp)
            variance_y(i) = real(vy, sp)
            variance_z(i) = real(vz, sp)
         end do
      end do
   end subroutine mend_near_source

end module pyplume_point_kernel_isa

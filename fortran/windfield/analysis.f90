!> Observed winds spread over the cells: the first guess, the objective analysis and the breeze.
module pyplume_analysis
   use, intrinsic :: iso_fortran_env, only: int64
   use pyplume_kinds, only: is_set, sp, wp
   use pyplume_weighting, only: weighting
   use pyplume_wind_domain, only: wind_domain
   use pyplume_wind_kernels, only: weighted_sums
   use pyplume_windfield_settings, only: in_layer
   implicit none(type, external)
   private
   public :: scattered_winds, guess_layer, analyse_layer, add_breezes

   type :: scattered_winds
      real(wp), allocatable :: places(:, :)  !< x and y [m]
      real(wp), allocatable :: winds(:, :, :)  !< u and v, by layer and place; may be unset
   end type scattered_winds

contains

   !> A 1/r**2 mean, whose weight the layer's bias shifts between the two groups. A group that has
   !> no wind in the layer leaves all the weight to the other; at least one must have one.
   pure subroutine guess_layer(domain, k, surface, upper, u, v)
      type(wind_domain), intent(in) :: domain
      integer, intent(in) :: k
      type(scattered_winds), intent(in) :: surface, upper
      real(sp), contiguous, intent(out) :: u(:, :), v(:, :)
      real(sp), allocatable :: totals(:, :, :), seen(:, :, :), sums(:, :, :, :)
      real(wp), allocatable :: lines(:, :)
      real(sp) :: bias, share, low, high, whole
      integer(int64) :: i, j

      bias = real(in_layer(domain%settings%sounding_bias, k), sp)
      if (k == 1 .and. .not. domain%settings%soundings_in_lowest_layer) bias = -1
      if (.not. any(is_set(upper%winds(1, k, :)))) bias = -1
      if (.not. any(is_set(surface%winds(1, k, :)))) bias = 1
      allocate (totals(size(u, 1), size(u, 2), 2), sums(size(u, 1), size(u, 2), 2, 2))
      lines = barriers_in(domain, k)
      call add_up(lines(:, :0), totals, sums)
      seen = totals
      if (size(lines) > 0) call add_up(lines, seen, sums)  ! Barriers act after the bias.
      do j = 1, size(u, 2)
         do i = 1, size(u, 1)
            share = totals(i, j, 1)/(totals(i, j, 1) + totals(i, j, 2))
            share = merge((1 - bias)*share, 1 - (1 + bias)*(1 - share), bias >= 0)
            low = share/max(totals(i, j, 1), tiny(share))
            high = (1 - share)/max(totals(i, j, 2), tiny(share))
            whole = low*seen(i, j, 1) + high*seen(i, j, 2)
            u(i, j) = (low*sums(i, j, 1, 1) + high*sums(i, j, 1, 2))/whole
            v(i, j) = (low*sums(i, j, 2, 1) + high*sums(i, j, 2, 2))/whole
         end do
      end do

   contains

      pure subroutine add_up(barriers, totals, sums)
         real(wp), intent(in) :: barriers(:, :)
         real(sp), contiguous, intent(out) :: totals(:, :, :), sums(:, :, :, :)
         type(weighting) :: rule

         rule = weighting(least=domain%grid%spacing, faint=.true.)
         rule%most = merge(0, huge(1), bias == 1)
         call weighted_sums(rule, domain, surface%places, surface%winds(:, k, :), &
                            totals(:, :, 1), sums(:, :, :, 1), barriers=barriers)
         rule%most = merge(0, huge(1), bias == -1)
         call weighted_sums(rule, domain, upper%places, upper%winds(:, k, :), &
                            totals(:, :, 2), sums(:, :, :, 2), barriers=barriers)
      end subroutine add_up

   end subroutine guess_layer

   !> Blend the observations into the adjusted guess. Without the terrain effects, the guess is
   !> left only where no observation reaches.
   pure subroutine analyse_layer(domain, k, observed, water, u, v)
      type(wind_domain), intent(in) :: domain
      integer, intent(in) :: k
      type(scattered_winds), intent(in) :: observed
      logical, intent(in) :: water(:, :)
      real(sp), contiguous, intent(inout) :: u(:, :), v(:, :)
      real(sp), allocatable :: total(:, :), sums(:, :, :)
      real(sp) :: own
      type(weighting) :: rule

      if (.not. any(is_set(observed%winds(1, k, :)))) return
      associate (s => domain%settings)
         rule = weighting(2, s%least_radius, merge(s%surface_radius, s%upper_radius, k == 1), &
                          s%water_radius, nint(in_layer(s%most_stations, k)), s%widen_radius)
         own = real(1/merge(s%surface_balance, s%upper_balance, k == 1)**2, sp)
         if (.not. s%adjust_to_terrain) own = 1e-25_sp
      end associate
      allocate (total(size(u, 1), size(u, 2)), sums(size(u, 1), size(u, 2), 2))
      call weighted_sums(rule, domain, observed%places, observed%winds(:, k, :), total, sums, &
                         water, barriers_in(domain, k))
      u = u + (sums(:, :, 1) - total*u)/(own + total)
      v = v + (sums(:, :, 2) - total*v)/(own + total)
   end subroutine analyse_layer

   pure function barriers_in(domain, k) result(lines)
      type(wind_domain), intent(in) :: domain
      integer, intent(in) :: k
      real(wp), allocatable :: lines(:, :)
      integer :: n

      associate (all => domain%settings%barriers)
         lines = reshape([(all(n)%line, n=1, size(all))], [4, size(all)])
         lines = lines(:, pack([(n, n=1, size(all))], all%top_layer >= k))
      end associate
   end function barriers_in

   !> In each box, the lowest wind is weighted by the distance from the coast alone.
   pure subroutine add_breezes(domain, observed, u, v)
      type(wind_domain), intent(in) :: domain
      type(scattered_winds), intent(in) :: observed  !< Its first places are the domain's sites
      real(sp), intent(inout) :: u(:, :), v(:, :)
      real(wp), allocatable :: weights(:)
      integer, allocatable :: used(:)
      real(wp) :: inland(2), here(2)
      integer :: n, i, j

      do n = 1, size(domain%settings%breezes)
         associate (box => domain%settings%breezes(n))
            used = pack(box%sites, is_set(observed%winds(1, 1, box%sites)))
            if (size(used) == 0) cycle
            inland = [box%coast(2) - box%coast(4), box%coast(3) - box%coast(1)]
            inland = inland/norm2(inland)
            do j = box%rows(1), box%rows(2)
               do i = box%columns(1), box%columns(2)
                  here = domain%centre(i, j)
                  weights = 1/max(1.0_wp, (inland(1)*(observed%places(1, used) - here(1)) &
                                           + inland(2)*(observed%places(2, used) - here(2)))**2)
                  u(i, j) = real(sum(weights*observed%winds(1, 1, used))/sum(weights), sp)
                  v(i, j) = real(sum(weights*observed%winds(2, 1, used))/sum(weights), sp)
               end do
            end do
         end associate
      end do
   end subroutine add_breezes

end module pyplume_analysis

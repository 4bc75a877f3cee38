!> A profile table at a batch of heights. The four quantities of a level are one short vector, and
!> the results are turned so that each quantity lies along the batch.
module pyplume_similarity_air_isa
   use pyplume_gaussian_isa, only: batch_length
   use pyplume_kinds, only: sp, wp
   use pyplume_profile_table, only: gradient, least_intensity, least_sigma_v, least_sigma_w, &
                                    least_wind, level_count, level_heights, levels_by_slot, &
                                    profile_table, quantity_count, sigma_v, sigma_w, wind
   use pyplume_receptor_tiles, only: lanes
   implicit none(type, external)
   private
   public :: air_at, air_between

contains

   !> The values at heights, with their floors.
   pure subroutine air_at(profile, n, height, air, theta)
      type(profile_table), intent(in) :: profile
      integer, intent(in) :: n
      real(sp), intent(in) :: height(n)  !< At least 0 [m]
      real(sp), intent(out) :: air(batch_length, quantity_count)
      real(sp), intent(out), optional :: theta(n)  !< The potential temperature [K]
      real(wp) :: rows(quantity_count, batch_length), above(batch_length), values(batch_length)
      integer :: level(batch_length), i, k, m

      ! Most plumes soon level off, so only the first m heights differ.
      m = 1
      do i = 1, n
         m = max(m, merge(i + 1, 1, height(i) /= height(n)))
      end do
      m = min(lanes*((m - 1)/lanes + 1), n)
      call find_levels(m, height, level, above)
      !GCC$ novector
      do i = 1, m
         rows(:, i) = profile%values(:, level(i)) + above(i)*profile%slopes(:, level(i))
      end do
      values(:m) = 1
      call turn(m, rows, values, air)
      do k = 1, quantity_count
         air(m + 1:n, k) = air(m, k)
      end do
      if (.not. present(theta)) return
      !GCC$ novector
      do i = 1, m  ! Its slope is the mean of two levels' gradients, and 0 above the last
         k = min(level(i), level_count - 1)
         values(i) = profile%theta(level(i)) + (k + 1 - level(i))*above(i)/2 &
                     *(profile%values(gradient, k) + profile%values(gradient, k + 1))
      end do
      theta(:m) = real(values(:m), sp)
      theta(m + 1:) = real(values(m), sp)
   end subroutine air_at

   !> The means over layers, with their floors.
   pure subroutine air_between(profile, n, bottom, top, air)
      type(profile_table), intent(in) :: profile
      integer, intent(in) :: n
      real(sp), intent(in) :: bottom(n), top(n)  !< 0 <= bottom < top [m]
      real(sp), intent(out) :: air(batch_length, quantity_count)
      real(wp) :: rows(quantity_count, batch_length), a(batch_length), b(batch_length)
      integer :: low(batch_length), high(batch_length), i

      call find_levels(n, bottom, low, a)
      call find_levels(n, top, high, b)
      associate (sums => profile%integrals, values => profile%values, slopes => profile%slopes)
         !GCC$ novector
         do i = 1, n
            rows(:, i) = (sums(:, high(i)) - sums(:, low(i))) &
                         + b(i)*(values(:, high(i)) + (b(i)/2)*slopes(:, high(i))) &
                         - a(i)*(values(:, low(i)) + (a(i)/2)*slopes(:, low(i)))
         end do
      end associate
      a(:n) = 1/(real(top, wp) - bottom)
      call turn(n, rows, a, air)
   end subroutine air_between

   pure subroutine find_levels(n, height, level, above)
      integer, intent(in) :: n
      real(sp), intent(in) :: height(n)
      integer, intent(out) :: level(n)  !< As `level_below`
      real(wp), intent(out) :: above(n)  !< That level [m]
      integer :: i

      above = height
      level = int(min(2*above, 38 + 0.1_wp*above, 538.0_wp))
      !GCC$ novector
      do i = 1, n
         level(i) = levels_by_slot(level(i))
         above(i) = above(i) - level_heights(level(i))
      end do
   end subroutine find_levels

   pure subroutine turn(n, rows, scale, air)
      integer, intent(in) :: n
      real(wp), intent(in) :: rows(quantity_count, n), scale(n)
      real(sp), intent(out) :: air(batch_length, quantity_count)
      integer :: i

      do i = 1, n
         air(i, wind) = real(max(scale(i)*rows(wind, i), least_wind), sp)
         air(i, sigma_v) = real(max(scale(i)*rows(sigma_v, i), least_sigma_v, &
                                    least_intensity*scale(i)*rows(wind, i)), sp)
         air(i, sigma_w) = real(max(scale(i)*rows(sigma_w, i), least_sigma_w), sp)
         air(i, gradient) = real(scale(i)*rows(gradient, i), sp)
      end do
   end subroutine turn

end module pyplume_similarity_air_isa

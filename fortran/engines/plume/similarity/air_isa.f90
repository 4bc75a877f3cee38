!> A profile table at a batch of heights. The four quantities of a level are one short vector, and
!> the results are turned so that each quantity lies along the batch.
module pyplume_similarity_air_isa
   use pyplume_gaussian_isa, only: batch_length
   use pyplume_kinds, only: sp, wp
   use pyplume_profile_table, only: gradient, least_intensity, least_sigma_v, least_sigma_w, &
                                    least_wind, level_count, level_heights, levels_by_slot, &
                                    profile_table, quantity_count, sigma_v, sigma_w, wind
   implicit none(type, external)
   private
   public :: air_at, theta_at, air_between

contains

   !> The values at heights, with their floors.
   pure subroutine air_at(profile, n, height, air)
      type(profile_table), intent(in) :: profile
      integer, intent(in) :: n
      real(sp), intent(in) :: height(n)  !< At least 0 [m]
      real(sp), intent(out) :: air(batch_length, quantity_count)
      real(wp) :: rows(quantity_count, batch_length), above(batch_length)
      integer :: level(batch_length), i

      call find_levels(n, height, level, above)
      !GCC$ novector
      do i = 1, n
         rows(:, i) = profile%values(:, level(i)) + above(i)*profile%slopes(:, level(i))
      end do
      above(:n) = 1
      call turn(n, rows, above, air)
   end subroutine air_at

   !> The potential temperature [K].
   pure subroutine theta_at(profile, n, height, theta)
      type(profile_table), intent(in) :: profile
      integer, intent(in) :: n
      real(sp), intent(in) :: height(n)  !< At least 0 [m]
      real(sp), intent(out) :: theta(n)
      real(wp) :: above(batch_length)
      integer :: level(batch_length), i, k

      theta = min(height, real(level_heights(level_count), sp))
      call find_levels(n, theta, level, above)
      !GCC$ novector
      do i = 1, n
         k = level(i)  ! The slope from one level to the next is the mean of their gradients
         theta(i) = real(profile%theta(k) + above(i)/2 &
                         *(profile%values(gradient, k) &
                           + profile%values(gradient, min(k + 1, level_count))), sp)
      end do
   end subroutine theta_at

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

      level = int(min(2.0_wp*height, 38 + 0.1_wp*height, 538.0_wp))
      !GCC$ novector
      do i = 1, n
         level(i) = levels_by_slot(level(i))
         above(i) = height(i) - level_heights(level(i))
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

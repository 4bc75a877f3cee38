!> Fumigation by GB/T 3840-91 and HJ/T 2.2-93: a stable plume, mixed to the ground as the morning's
!> heat erodes the inversion.
module pyplume_fumigation_isa
   use pyplume_constants, only: pi
   use pyplume_kinds, only: sp
   use pyplume_vector_math_isa, only: decline, normal_tail
   implicit none(type, external)
   private
   public :: mix_down, widening_per_height

   real(sp), parameter :: widening_per_height = 0.125_sp  !< sigma_yf = sigma_y + H/8

contains

   !> Replace the concentrations at the receptors that lie within the mixed layer.
   pure subroutine mix_down(n, given_depth, weight, y, z, height, variance_y, variance_z, &
                            concentration)
      integer, intent(in) :: n
      !> h_f; 0 for a layer that just takes in the whole plume, to 2.15 sigma above its axis [m]
      real(sp), intent(in) :: given_depth
      real(sp), intent(in) :: weight(n)  !< The rate over the wind speed [g m-1]
      real(sp), intent(in) :: y(n), z(n)  !< Of the receptors, across the wind and up [m]
      real(sp), intent(in) :: height(n), variance_y(n), variance_z(n)  !< Of the stable plume
      real(sp), intent(inout) :: concentration(n)  !< [g m-3]
      real(sp), parameter :: root_two_pi = real(sqrt(2*pi), sp), edge = 2.15_sp
      real(sp) :: sigma_z, depth, p, tail, share, inverse, mixed, whole
      integer :: i

      whole = merge(1.0_sp, 0.0_sp, given_depth <= 0)
      do i = 1, n
         sigma_z = sqrt(variance_z(i))
         depth = given_depth + whole*(height(i) + edge*sigma_z)
         p = (depth - height(i))/sigma_z
         tail = normal_tail(abs(p))
         share = max(merge(1 - tail, tail, p > 0), whole)
         inverse = 1/(sqrt(variance_y(i)) + widening_per_height*height(i))
         mixed = weight(i)*share*inverse/(root_two_pi*depth)*decline((y(i)*inverse)**2/2)
         concentration(i) = merge(mixed, concentration(i), z(i) <= depth)
      end do
   end subroutine mix_down

end module pyplume_fumigation_isa

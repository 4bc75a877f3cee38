!> Spreads as piecewise power laws of the distance: the form of GB/T 3840, and of a user's curves.
module pyplume_power_laws
   use pyplume_kinds, only: unset, wp
   implicit none(type, external)
   private
   public :: power_law, laws_from_numbers, has_class, spread_by_laws, no_end

   real(wp), parameter :: no_end = huge(1.0_wp)

   !> sigma = factor x**exponent, in metres. A class's pieces are listed from near to far.
   type :: power_law
      real(wp) :: class = 0  !< 1 to 6 in steps of a half
      real(wp) :: last = no_end  !< The piece holds up to and including this distance [m]
      real(wp) :: exponent = 0, factor = 0
   end type power_law

contains

   pure function laws_from_numbers(numbers) result(laws)
      real(wp), intent(in) :: numbers(:)  !< Each piece's class, last, exponent and factor in turn
      type(power_law) :: laws(size(numbers)/4)
      integer :: i

      laws = [(power_law(numbers(i - 3), numbers(i - 2), numbers(i - 1), numbers(i)), &
               i=4, size(numbers), 4)]
   end function laws_from_numbers

   pure logical function has_class(laws, class)
      type(power_law), intent(in) :: laws(:)
      real(wp), intent(in) :: class

      has_class = any(laws%class == class)
   end function has_class

   !> The last piece of a class holds to any distance. `unset` if the class has none [m].
   pure real(wp) function spread_by_laws(laws, class, distance) result(sigma)
      type(power_law), intent(in) :: laws(:)
      real(wp), intent(in) :: class, distance
      integer :: i, found

      found = 0
      do i = 1, size(laws)
         if (laws(i)%class /= class) cycle
         found = i
         if (distance <= laws(i)%last) exit
      end do
      sigma = unset
      if (found > 0) sigma = laws(found)%factor*distance**laws(found)%exponent
   end function spread_by_laws

end module pyplume_power_laws

!> Any curves, with a scenario's adjustments: GB/T 3840's shift of the class, then the user's own
!> power laws for the classes that have some, then the standard's factor for the sampling time.
module pyplume_adjusted_curves
   use pyplume_kinds, only: wp
   use pyplume_power_laws, only: has_class, laws_from_numbers, power_law, spread_by_laws
   use pyplume_schemes, only: curve_sampling_time, schemes_type
   use pyplume_sigma_curves, only: sigma_curves
   use pyplume_status, only: bad_argument, status_type
   use pyplume_weather_hour, only: by_class, class_count
   implicit none(type, external)
   private
   public :: adjust_curves

   type, extends(sigma_curves) :: adjusted_curves
      class(sigma_curves), allocatable :: base
      real(wp) :: shifted(class_count) = [1, 2, 3, 4, 5, 6]  !< The class that stands for each
      type(power_law), allocatable :: own_y(:), own_z(:)
      real(wp) :: widening = 1  !< Of sigma_y
   contains
      procedure :: spreads
      procedure :: spreads_in_class
   end type adjusted_curves

contains

   !> Curves that need no adjustment are left as they are.
   subroutine adjust_curves(schemes, curves, status)
      type(schemes_type), intent(in) :: schemes
      class(sigma_curves), allocatable, intent(inout) :: curves
      type(status_type), intent(inout) :: status
      type(adjusted_curves), allocatable :: adjusted

      allocate (adjusted)
      select case (schemes%class_shift)
      case ("none")
      case ("rural")
         adjusted%shifted = [2, 4, 6, 7, 9, 11]/2.0_wp
      case ("urban")
         adjusted%shifted = [1, 2, 2, 3, 4, 5]
      case ("industrial")
         adjusted%shifted = [2, 4, 4, 5, 7, 9]/2.0_wp
      case default
         call status%fail(bad_argument, "unknown class shift "//schemes%class_shift)
      end select
      call take_laws(schemes%sigma_y, adjusted%own_y, status)
      call take_laws(schemes%sigma_z, adjusted%own_z, status)
      call status%require(schemes%sampling_time >= curve_sampling_time, &
                          "sampling_time must be at least 1800 s")
      if (status%failed()) return
      associate (ratio => schemes%sampling_time/curve_sampling_time)
         adjusted%widening = ratio**merge(0.2_wp, 0.3_wp, ratio < 2)
      end associate
      if (schemes%class_shift == "none" .and. adjusted%widening == 1 &
          .and. size(adjusted%own_y) + size(adjusted%own_z) == 0) return
      call move_alloc(curves, adjusted%base)
      call move_alloc(adjusted, curves)
   end subroutine adjust_curves

   pure subroutine take_laws(numbers, laws, status)
      real(wp), allocatable, intent(in) :: numbers(:)
      type(power_law), allocatable, intent(out) :: laws(:)
      type(status_type), intent(inout) :: status

      allocate (laws(0))
      if (.not. allocated(numbers)) return
      laws = laws_from_numbers(numbers)
      call status%require(4*size(laws) == size(numbers) .and. all(laws%factor > 0) &
                          .and. all(laws%exponent >= 0), &
                          "a power law needs a class, a last distance, an exponent and a factor")
   end subroutine take_laws

   pure subroutine spreads(self, class, distance, sigma_y, sigma_z)
      class(adjusted_curves), intent(in) :: self
      integer, intent(in) :: class
      real(wp), intent(in) :: distance
      real(wp), intent(out) :: sigma_y, sigma_z

      call self%spreads_in_class(real(class, wp), distance, sigma_y, sigma_z)
   end subroutine spreads

   pure subroutine spreads_in_class(self, class, distance, sigma_y, sigma_z)
      class(adjusted_curves), intent(in) :: self
      real(wp), intent(in) :: class, distance
      real(wp), intent(out) :: sigma_y, sigma_z
      real(wp) :: shifted

      ! An in-between class that would land on a quarter is shifted less.
      shifted = ceiling(2*by_class(self%shifted, class))/2.0_wp
      call self%base%spreads_in_class(shifted, distance, sigma_y, sigma_z)
      call replace(self%own_y, 1, sigma_y)
      call replace(self%own_z, 2, sigma_z)
      sigma_y = self%widening*sigma_y

   contains

      !> An in-between class without laws takes the mean of its neighbours, if either has some.
      pure subroutine replace(laws, direction, sigma)
         type(power_law), intent(in) :: laws(:)
         integer, intent(in) :: direction
         real(wp), intent(inout) :: sigma
         real(wp) :: neighbours(2), both(2)
         integer :: i

         neighbours = [floor(shifted), ceiling(shifted)]
         if (has_class(laws, shifted)) then
            sigma = spread_by_laws(laws, shifted, distance)
         else if (has_class(laws, neighbours(1)) .or. has_class(laws, neighbours(2))) then
            sigma = 0
            do i = 1, 2
               call self%base%spreads_in_class(neighbours(i), distance, both(1), both(2))
               if (has_class(laws, neighbours(i))) then
                  both = spread_by_laws(laws, neighbours(i), distance)
               end if
               sigma = sigma + both(direction)/2
            end do
         end if
      end subroutine replace

   end subroutine spreads_in_class

end module pyplume_adjusted_curves

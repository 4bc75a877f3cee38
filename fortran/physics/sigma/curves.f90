!> What a scheme of dispersion curves provides. Each scheme is one file beside this one.
module pyplume_sigma_curves
   use pyplume_kinds, only: unset, wp
   implicit none(type, external)
   private
   public :: sigma_curves, mean_of_neighbours

   !> A plume's spread as a function of distance, for each stability class.
   type, abstract :: sigma_curves
   contains
      procedure(spread_interface), deferred :: spreads
      procedure :: spreads_in_class => mean_of_neighbours
      procedure :: fitted_distance_y
   end type sigma_curves

   abstract interface
      pure subroutine spread_interface(self, class, distance, sigma_y, sigma_z)
         import :: sigma_curves, wp
         implicit none(type, external)
         class(sigma_curves), intent(in) :: self
         integer, intent(in) :: class  !< 1 to 6 for A to F
         real(wp), intent(in) :: distance  !< Downwind, above 0 [m]
         real(wp), intent(out) :: sigma_y, sigma_z  !< [m]
      end subroutine spread_interface
   end interface

contains

   !> The spreads for any class. An in-between class takes the mean of its neighbours' spreads,
   !> unless the scheme overrides this with curves of its own.
   pure subroutine mean_of_neighbours(self, class, distance, sigma_y, sigma_z)
      class(sigma_curves), intent(in) :: self
      real(wp), intent(in) :: class  !< 1 to 6 in steps of a half
      real(wp), intent(in) :: distance  !< [m]
      real(wp), intent(out) :: sigma_y, sigma_z  !< [m]
      real(wp) :: next_y, next_z

      call self%spreads(floor(class), distance, sigma_y, sigma_z)
      if (ceiling(class) == floor(class)) return
      call self%spreads(ceiling(class), distance, next_y, next_z)
      sigma_y = (sigma_y + next_y)/2
      sigma_z = (sigma_z + next_z)/2
   end subroutine mean_of_neighbours

   !> Where sigma_y reaches a value, for a scheme that publishes a fit in place of the exact
   !> inverse; otherwise `unset` [m].
   pure real(wp) function fitted_distance_y(self, class, sigma_y)
      class(sigma_curves), intent(in) :: self
      integer, intent(in) :: class
      real(wp), intent(in) :: sigma_y  !< [m]

      fitted_distance_y = unset
   end function fitted_distance_y

end module pyplume_sigma_curves

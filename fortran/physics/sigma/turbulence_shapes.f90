!> Spread per unit of turbulent velocity, for schemes that grow with time. They take the form of
!> curves so that they can be tabulated; a shape's number stands where the class would.
module pyplume_turbulence_shapes
   use pyplume_kinds, only: wp
   use pyplume_sigma_curves, only: sigma_curves
   implicit none(type, external)
   private
   public :: turbulence_shapes, unstable_shape, stable_shape, ctdm_shape, ctdm_unit, even_shape

   !> Draxler's (1976) functions of the travel time in s.
   integer, parameter :: unstable_shape = 1, stable_shape = 2
   !> CTDM's (Perry 1992): sigma_y of the distance in m, and sigma_z of the time in units of its
   !> own time scale over `ctdm_unit`.
   integer, parameter :: ctdm_shape = 3
   real(wp), parameter :: ctdm_unit = 1000
   integer, parameter :: even_shape = 4  !< Each spread is the argument itself

   type, extends(sigma_curves) :: turbulence_shapes
   contains
      procedure :: spreads
   end type turbulence_shapes

contains

   pure subroutine spreads(self, class, distance, sigma_y, sigma_z)
      class(turbulence_shapes), intent(in) :: self
      integer, intent(in) :: class
      real(wp), intent(in) :: distance
      real(wp), intent(out) :: sigma_y, sigma_z

      associate (t => distance)
         sigma_y = t/(1 + 0.9_wp*sqrt(t/1000))
         select case (class)
         case (unstable_shape)
            sigma_z = t/(1 + 0.9_wp*sqrt(t/500))
         case (stable_shape)
            sigma_z = t/(1 + 0.945_wp*(t/100)**0.806_wp)
         case (even_shape)
            sigma_y = t
            sigma_z = t
         case default
            sigma_y = t/sqrt(1 + t/20000)
            sigma_z = t/sqrt(1 + t/ctdm_unit)
         end select
      end associate
   end subroutine spreads

end module pyplume_turbulence_shapes

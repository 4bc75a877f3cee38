!> Power laws for a roughness length of 0.1 m with a factor for any other, as printed by Zhang et
!> al. (2012), Journal of China Coal Society 37, 1698-1704, table 1.
module pyplume_roughness_power_law
   use pyplume_kinds, only: wp
   use pyplume_sigma_curves, only: sigma_curves
   use pyplume_weather_hour, only: class_count
   implicit none(type, external)
   private
   public :: roughness_power_law

   type, extends(sigma_curves) :: roughness_power_law
      real(wp) :: roughness = 0.1_wp  !< z0 [m]
   contains
      procedure :: spreads
   end type roughness_power_law

contains

   pure subroutine spreads(self, class, distance, sigma_y, sigma_z)
      class(roughness_power_law), intent(in) :: self
      integer, intent(in) :: class
      real(wp), intent(in) :: distance
      real(wp), intent(out) :: sigma_y, sigma_z
      real(wp), parameter :: a(class_count) = [28, 23, 22, 20, 15, 12]/100.0_wp
      real(wp), parameter :: b(class_count) = [90, 85, 80, 76, 73, 67]/100.0_wp
      real(wp), parameter :: c(class_count) = [527, 371, 209, 128, 98, 65]/1000.0_wp
      real(wp), parameter :: d(class_count) = [865, 866, 897, 905, 902, 902]/1000.0_wp
      real(wp) :: factor

      ! The factor diverges at the source, so within a metre it keeps its value there.
      factor = (10*self%roughness)**(0.53_wp*max(distance, 1.0_wp)**(-0.22_wp))
      sigma_y = factor*c(class)*distance**d(class)
      sigma_z = factor*a(class)*distance**b(class)
   end subroutine spreads

end module pyplume_roughness_power_law

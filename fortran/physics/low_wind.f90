!> Dispersion in low wind and calm by GB/T 3840-91 and HJ/T 2.2-93: puffs that grow in proportion
!> to their age. The sum over all ages has a closed form, which low_wind_isa.f90 evaluates.
module pyplume_low_wind
   use pyplume_kinds, only: wp
   use pyplume_weather_hour, only: by_class, class_count
   implicit none(type, external)
   private
   public :: puff_growth, low_wind_growth, is_low_wind

   !> Sigma over age [m s-1].
   type :: puff_growth
      real(wp) :: horizontal = 0, vertical = 0  !< gamma_01 and gamma_02
   contains
      procedure :: initial_square
   end type puff_growth

contains

   !> Low wind or calm, in which the standard has no plume.
   pure elemental logical function is_low_wind(wind_speed)
      real(wp), intent(in) :: wind_speed  !< At 10 m [m s-1]

      is_low_wind = wind_speed < 1.5_wp
   end function is_low_wind

   pure type(puff_growth) function low_wind_growth(class, wind_speed) result(growth)
      real(wp), intent(in) :: class  !< 1 to 6, before any shift
      real(wp), intent(in) :: wind_speed  !< At 10 m [m s-1]
      real(wp), parameter :: calm_below = 0.5_wp
      real(wp), parameter :: calm(class_count) = [93, 76, 55, 47, 44, 44]/100.0_wp
      real(wp), parameter :: light(class_count) = [76, 56, 35, 27, 24, 24]/100.0_wp
      real(wp), parameter :: vertical(class_count) = [157, 47, 21, 12, 7, 5]/100.0_wp

      growth = puff_growth(by_class(merge(calm, light, wind_speed < calm_below), class), &
                           by_class(vertical, class))
   end function low_wind_growth

   !> What a source's initial spreads add to eta**2. The standard has only points; this is exact at
   !> the centre of a source of the puffs' own shape in a calm, and far from any source [m2].
   pure real(wp) function initial_square(self, sigma_y, sigma_z)
      class(puff_growth), intent(in) :: self
      real(wp), intent(in) :: sigma_y, sigma_z  !< [m]

      initial_square = (2*sigma_y**2 + (sigma_z*self%horizontal/self%vertical)**2)/3
   end function initial_square

end module pyplume_low_wind

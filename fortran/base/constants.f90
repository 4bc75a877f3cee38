!> Mathematical and physical constants, in SI units.
module pyplume_constants
   use pyplume_kinds, only: wp
   implicit none(type, external)
   private

   real(wp), parameter, public :: pi = 3.14159265358979323846_wp
   real(wp), parameter, public :: degree = pi/180  !< [rad]
   real(wp), parameter, public :: gravity = 9.80616_wp  !< At 45 degrees of latitude [m s-2]
   real(wp), parameter, public :: von_karman = 0.4_wp
   real(wp), parameter, public :: dry_lapse_rate = 0.0098_wp  !< [K m-1]
   real(wp), parameter, public :: zero_celsius = 273.15_wp  !< [K]
   real(wp), parameter, public :: seconds_per_hour = 3600

end module pyplume_constants

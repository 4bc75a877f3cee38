!> Monin-Obukhov scales from one wind speed: u*, L and w*.
module pyplume_surface_layer
   use pyplume_constants, only: gravity, pi, von_karman
   use pyplume_kinds, only: wp
   implicit none(type, external)
   private
   public :: surface_constants, neutral_length
   public :: unstable_psi, stable_psi, friction_velocity_of, wind_at_ten_metres
   public :: unstable_scales, stable_scales, convective_velocity

   real(wp), parameter :: neutral_length = 99999  !< Stands for an infinite L [m]
   real(wp), parameter :: shortest_length = 1e-4_wp  !< Of -L; u* and w* diverge as it vanishes [m]

   !> The constants in which preprocessors differ. The defaults are ours, and mostly AERMET's.
   type :: surface_constants
      real(wp) :: unstable_factor = 16  !< Of z/L in the profile; 15 in CALMET
      real(wp) :: stable_factor = 5  !< Of z/L in the profile; 4.7 in CALMET
      real(wp) :: heat_capacity = 1004  !< 996 in CALMET [J kg-1 K-1]
      real(wp) :: least_friction_velocity = 0.01_wp  !< 0.05 in CALMET [m s-1]
      real(wp) :: greatest_cooling = 0.05_wp  !< Limit of u* theta* [K m s-1]
      real(wp) :: tolerance = 1.0e-4_wp  !< Relative, of L; 0.005 in CALMET
      integer :: most_iterations = 50  !< 5 in CALMET
   end type surface_constants

contains

   !> The stability term of the wind profile for z/L < 0 (Paulson 1970).
   pure elemental real(wp) function unstable_psi(ratio, factor)
      real(wp), intent(in) :: ratio  !< z/L
      real(wp), intent(in) :: factor  !< 15 or 16
      real(wp) :: x

      x = sqrt(sqrt(1 - factor*ratio))
      unstable_psi = log((1 + x)**2*(1 + x**2)/8) - 2*atan(x) + pi/2
   end function unstable_psi

   !> The same for z/L > 0 (van Ulden and Holtslag 1985).
   pure elemental real(wp) function stable_psi(ratio)
      real(wp), intent(in) :: ratio  !< z/L

      stable_psi = -17*(1 - exp(-0.29_wp*ratio))
   end function stable_psi

   !> u* for a known L [m s-1].
   pure elemental real(wp) function friction_velocity_of(wind_speed, height, roughness, length, &
                                                         constants) result(velocity)
      real(wp), intent(in) :: wind_speed  !< [m s-1]
      real(wp), intent(in) :: height, roughness  !< Of the wind, and z0 below it [m]
      real(wp), intent(in) :: length  !< L [m]
      type(surface_constants), intent(in) :: constants
      real(wp) :: psi

      if (length < 0) then
         psi = unstable_psi(height/min(length, -shortest_length), constants%unstable_factor) &
               - unstable_psi(roughness/min(length, -shortest_length), constants%unstable_factor)
      else
         psi = stable_psi(height/length) - stable_psi(roughness/length)
      end if
      velocity = max(von_karman*wind_speed/(log(height/roughness) - psi), &
                     constants%least_friction_velocity)
   end function friction_velocity_of

   !> By the neutral profile, for the schemes that find the stability from it [m s-1].
   pure elemental real(wp) function wind_at_ten_metres(wind_speed, height, roughness)
      real(wp), intent(in) :: wind_speed  !< [m s-1]
      real(wp), intent(in) :: height, roughness  !< [m]

      wind_at_ten_metres = wind_speed*(log(1 + 10/roughness)/log(1 + height/roughness))
   end function wind_at_ten_metres

   !> u* and L under an upward heat flux, iterated from the neutral u*.
   pure elemental subroutine unstable_scales(wind_speed, height, roughness, temperature, flux, &
                                             constants, friction_velocity, length)
      real(wp), intent(in) :: wind_speed, height, roughness  !< [m s-1], [m], [m]
      real(wp), intent(in) :: temperature  !< [K]
      real(wp), intent(in) :: flux  !< Kinematic heat flux, > 0 [K m s-1]
      type(surface_constants), intent(in) :: constants
      real(wp), intent(out) :: friction_velocity, length  !< [m s-1], [m]
      real(wp) :: per_cube, previous
      integer :: iteration

      per_cube = -temperature/(von_karman*gravity*flux)
      friction_velocity = max(von_karman*wind_speed/log(height/roughness), &
                              constants%least_friction_velocity)
      length = per_cube*friction_velocity**3
      refine: do iteration = 1, constants%most_iterations
         previous = length
         friction_velocity = friction_velocity_of(wind_speed, height, roughness, length, constants)
         length = per_cube*friction_velocity**3
         if (abs(length - previous) <= constants%tolerance*abs(length)) exit refine
      end do refine
   end subroutine unstable_scales

   !> u* and L at night (Venkatram 1980; Weil and Brower 1983).
   pure elemental subroutine stable_scales(wind_speed, height, roughness, temperature, cloud, &
                                           constants, friction_velocity, length, flux)
      real(wp), intent(in) :: wind_speed, height, roughness  !< > 0 [m s-1], [m], [m]
      real(wp), intent(in) :: temperature  !< [K]
      real(wp), intent(in) :: cloud  !< Fraction of the sky
      type(surface_constants), intent(in) :: constants
      real(wp), intent(out) :: friction_velocity, length  !< [m s-1], [m]
      real(wp), intent(out) :: flux  !< Kinematic heat flux, < 0 [K m s-1]
      real(wp) :: drag, damping, theta
      integer :: iteration

      drag = von_karman/log(height/roughness)
      damping = 4*constants%stable_factor*gravity*height/(temperature*drag)
      ! A light wind cannot carry the flux that radiation asks for.
      theta = min(0.09_wp*(1 - cloud**2/2), wind_speed**2/damping)
      refine: do iteration = 0, 3
         friction_velocity = drag/2*(wind_speed + sqrt(max(0.0_wp, wind_speed**2 - damping*theta)))
         friction_velocity = max(friction_velocity, constants%least_friction_velocity)
         if (friction_velocity*theta <= merge(1.0_wp, 1.05_wp, iteration == 0) &
             *constants%greatest_cooling .or. iteration == 3) exit refine
         theta = constants%greatest_cooling/friction_velocity
      end do refine
      flux = -friction_velocity*theta
      length = temperature*friction_velocity**2/(von_karman*gravity*theta)
   end subroutine stable_scales

   !> w*, which is 0 unless L < 0 [m s-1].
   pure elemental real(wp) function convective_velocity(friction_velocity, length, mixing_height)
      real(wp), intent(in) :: friction_velocity  !< [m s-1]
      real(wp), intent(in) :: length, mixing_height  !< [m]

      convective_velocity = 0
      if (length >= 0 .or. mixing_height <= 0) return
      convective_velocity = friction_velocity &
                            *(mixing_height/(von_karman*max(-length, shortest_length)))**(1/3.0_wp)
   end function convective_velocity

end module pyplume_surface_layer

!> The boundary layer over water, by the profile method with Businger's functions.
module pyplume_water_layer
   use pyplume_air, only: saturation_pressure
   use pyplume_constants, only: gravity, von_karman
   use pyplume_kinds, only: is_set, wp
   use pyplume_land_layer, only: layer_scales
   use pyplume_observations, only: observation
   use pyplume_surface_layer, only: unstable_psi
   use pyplume_windfield_settings, only: windfield_settings
   implicit none(type, external)
   private
   public :: sea_air, sea_air_of, water_roughness, water_scales

   real(wp), parameter :: wind_height = 10, neutral = 9.9e9_wp  !< [m]

   !> Virtual potential temperatures [K]. The default is neutral.
   type :: sea_air
      real(wp) :: air = 288.7_wp, sea = 288.7_wp
      real(wp) :: height = 10  !< Of the thermometer [m]
   end type sea_air

contains

   pure type(sea_air) function sea_air_of(buoy, height) result(found)
      type(observation), intent(in) :: buoy  !< With the air-sea difference
      real(wp), intent(in) :: height
      real(wp) :: air, humidity

      air = merge(buoy%temperature, 288.7_wp, is_set(buoy%temperature))
      humidity = merge(buoy%relative_humidity/100, 1.0_wp, is_set(buoy%relative_humidity))
      found = sea_air(virtual(air, humidity) + 0.01_wp*height, &
                      virtual(air - buoy%air_sea_difference, 1.0_wp), height)
   end function sea_air_of

   pure real(wp) function virtual(temperature, humidity)
      real(wp), intent(in) :: temperature, humidity

      associate (vapour => humidity*saturation_pressure(temperature))
         virtual = temperature*(1 + 0.61_wp*0.622_wp*vapour/(1e5_wp - vapour))
      end associate
   end function virtual

   !> z0 under a wind at 10 m (Hosker 1974) [m].
   pure real(wp) function water_roughness(speed)
      real(wp), intent(in) :: speed

      water_roughness = 2e-6_wp*max(1.0_wp, speed**2*sqrt(speed))
   end function water_roughness

   pure type(layer_scales) function water_scales(settings, over, wind, coriolis) result(layer)
      type(windfield_settings), intent(in) :: settings
      type(sea_air), intent(in) :: over
      real(wp), intent(in) :: wind, coriolis  !< At 10 m [m s-1]; [s-1]
      real(wp), parameter :: least_wind = 0.1_wp, heat_roughness = 1e-4_wp
      real(wp) :: speed, roughness, logarithm, difference, at_ten, drag, theta, previous, psi(2)
      integer :: iteration

      speed = max(wind, least_wind)
      roughness = water_roughness(speed)
      logarithm = log(wind_height/roughness)
      difference = over%air - over%sea
      associate (length => layer%length, velocity => layer%friction_velocity)
         length = neutral
         if (difference /= 0) then
            at_ten = difference*log(wind_height/heat_roughness)/log(over%height/heat_roughness)
            drag = (0.75_wp + 0.067_wp*speed)*1e-3_wp
            length = limited((over%sea + at_ten)*drag*sqrt(drag)*speed**2/(5.096e-3_wp*at_ten))
            refine: do iteration = 1, 3
               if (abs(length) > 9999) exit refine
               if (length > 0) then
                  psi = -4.7_wp*[wind_height, over%height]/length
               else
                  psi = [unstable_psi(wind_height/length, 15.0_wp), &
                         1.48_wp*log((1 + sqrt(1 - 9*over%height/length))/2)]
               end if
               velocity = von_karman*speed/(logarithm - psi(1))
               theta = von_karman*difference/(0.74_wp*log(over%height/roughness) - psi(2))
               previous = length
               length = limited(over%air*velocity**2/(von_karman*gravity*theta))
               if (abs(length - previous) <= 0.05_wp*abs(previous)) exit refine
            end do refine
         end if
         if (abs(length) > 9999) then
            length = neutral
            velocity = von_karman*speed/logarithm
         end if
         layer%mixing_height = max(settings%least_water_mixing_height, &
                                   min(settings%water_mixing_factor*velocity/coriolis, &
                                       settings%most_water_mixing_height))
         layer%class = 4 + sign(1.0_wp, length)*count(abs(length) <= [10, 25])
      end associate
   end function water_scales

   pure real(wp) function limited(length)
      real(wp), intent(in) :: length

      limited = sign(max(abs(length), 5.0_wp), length)
   end function limited

end module pyplume_water_layer

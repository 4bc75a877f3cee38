!> Our own chain from one hour's routine observations to its heat flux, u* and L.
module pyplume_surface_fluxes
   use pyplume_air, only: air_density
   use pyplume_energy_balance, only: albedo_at, net_radiation, sensible_heat_flux
   use pyplume_kinds, only: wp
   use pyplume_surface_layer, only: friction_velocity_of, neutral_length, stable_scales, &
                                    surface_constants, unstable_scales
   implicit none(type, external)
   private
   public :: surface_fluxes, friction_velocity_for

   type(surface_constants), parameter :: constants = surface_constants()
   real(wp), parameter :: soil_share = 0.1_wp
   real(wp), parameter :: least_wind = 0.5_wp  !< Air moves even in a reported calm [m s-1]
   real(wp), parameter :: least_height = 3  !< In roughness lengths; the log law fails below it
   real(wp), parameter :: least_length = 1  !< Of |L| [m]

contains

   pure elemental subroutine surface_fluxes(wind_speed, height, temperature, pressure, sun, solar, &
                                            cloud, roughness, noon_albedo, bowen_ratio, &
                                            heat_flux, friction_velocity, length)
      real(wp), intent(in) :: wind_speed, height  !< [m s-1], [m]
      real(wp), intent(in) :: temperature, pressure  !< [K], [Pa]
      real(wp), intent(in) :: sun, solar  !< Elevation [degree] and global radiation [W m-2]
      real(wp), intent(in) :: cloud  !< Fraction of the sky
      real(wp), intent(in) :: roughness, noon_albedo, bowen_ratio  !< [m], [1], [1]
      real(wp), intent(out) :: heat_flux  !< Sensible, upward [W m-2]
      real(wp), intent(out) :: friction_velocity, length  !< [m s-1], [m]
      real(wp) :: u, z, capacity, net, flux

      u = max(wind_speed, least_wind)
      z = max(height, least_height*roughness)
      capacity = air_density(pressure, temperature)*constants%heat_capacity
      net = net_radiation(solar, albedo_at(sun, noon_albedo), temperature, cloud)
      flux = sensible_heat_flux(net, bowen_ratio, soil_share, 0.0_wp)/capacity
      if (sun > 0 .and. net > 0) then
         ! A wet surface (Bowen ratio 0) under the sun is neutral, not stable.
         flux = max(flux, 1.0e-6_wp)
         call unstable_scales(u, z, roughness, temperature, flux, constants, friction_velocity, &
                              length)
      else
         call stable_scales(u, z, roughness, temperature, cloud, constants, friction_velocity, &
                            length, flux)
      end if
      heat_flux = capacity*flux
      length = sign(max(least_length, min(abs(length), neutral_length)), length)
   end subroutine surface_fluxes

   !> u* for a known L, with the same floors [m s-1].
   pure elemental real(wp) function friction_velocity_for(wind_speed, height, roughness, length)
      real(wp), intent(in) :: wind_speed, height, roughness, length  !< [m s-1], [m], [m], [m]

      friction_velocity_for = friction_velocity_of(max(wind_speed, least_wind), &
                                                   max(height, least_height*roughness), &
                                                   roughness, length, constants)
   end function friction_velocity_for

end module pyplume_surface_fluxes

!> The boundary layer over one cell of land: by CALMET's formulas, or carried from a station.
module pyplume_land_layer
   use pyplume_air, only: air_density
   use pyplume_ascent, only: profile
   use pyplume_cell_air, only: cell_air
   use pyplume_constants, only: dry_lapse_rate, gravity, seconds_per_hour
   use pyplume_energy_balance, only: net_radiation, sensible_heat_flux
   use pyplume_kinds, only: wp
   use pyplume_stability_turner, only: turner_class
   use pyplume_surface_fluxes, only: surface_fluxes
   use pyplume_surface_layer, only: friction_velocity_of, neutral_length, stable_scales, &
                                    surface_constants, unstable_scales
   use pyplume_wind_domain, only: ground_cell
   use pyplume_windfield_settings, only: windfield_settings
   implicit none(type, external)
   private
   public :: layer_scales, land_scales, heat_flux, grow_mixed_layer, modelled_scales, carried

   type :: layer_scales
      real(wp) :: friction_velocity = 0, length = neutral_length  !< u* [m s-1] and L [m]
      real(wp) :: flux = 0  !< Of heat, kinematic and upward [K m s-1]
      real(wp) :: mixing_height = 0  !< [m]
      real(wp) :: class = 4
   end type layer_scales

   type(surface_constants), parameter :: calmet = surface_constants( &
                                         unstable_factor=15, stable_factor=4.7_wp, &
                                         heat_capacity=996, &
                                         least_friction_velocity=0.05_wp, tolerance=0.005_wp, &
                                         most_iterations=4)
   real(wp), parameter :: least_night_wind = 0.5_wp  !< [m s-1]

contains

   !> The sensible heat flux that the sun drives, or 0 [W m-2].
   pure real(wp) function daytime_heat(air, ground) result(heat)
      type(cell_air), intent(in) :: air
      type(ground_cell), intent(in) :: ground

      heat = 0
      if (air%sun <= 0) return
      heat = sensible_heat_flux(net_radiation(air%solar, ground%albedo, air%temperature, &
                                              air%cloud), &
                                ground%bowen_ratio, ground%soil_share, ground%man_made_heat)
   end function daytime_heat

   !> Sensible and upward, by day or night [W m-2].
   pure real(wp) function heat_flux(air, ground, roughness, speed, height)
      type(cell_air), intent(in) :: air
      type(ground_cell), intent(in) :: ground
      real(wp), intent(in) :: roughness, speed, height
      real(wp) :: velocity, length, flux

      heat_flux = daytime_heat(air, ground)
      if (heat_flux > 0) return
      call stable_scales(max(speed, least_night_wind), height, roughness, air%temperature, &
                         air%cloud, calmet, velocity, length, flux)
      heat_flux = flux*air_density(air%pressure, air%temperature)*calmet%heat_capacity
   end function heat_flux

   !> All but the mixing height (Holtslag and van Ulden 1983; Weil and Brower 1983).
   pure type(layer_scales) function land_scales(air, ground, roughness, speed, height, least_wind) &
      result(layer)
      type(cell_air), intent(in) :: air
      type(ground_cell), intent(in) :: ground
      real(wp), intent(in) :: roughness, speed, height
      real(wp), intent(in), optional :: least_wind  !< At night
      real(wp) :: floor

      layer%flux = daytime_heat(air, ground)
      if (layer%flux > 0) then
         layer%flux = layer%flux/(air_density(air%pressure, air%temperature)*calmet%heat_capacity)
         call unstable_scales(speed, height, roughness, air%temperature, layer%flux, calmet, &
                              layer%friction_velocity, layer%length)
         ! CALMET's fifth and last iteration ends with u*, and leaves L as it was.
         layer%friction_velocity = friction_velocity_of(speed, height, roughness, layer%length, &
                                                        calmet)
      else
         floor = least_night_wind
         if (present(least_wind)) floor = least_wind
         call stable_scales(max(speed, floor), height, roughness, air%temperature, air%cloud, &
                            calmet, layer%friction_velocity, layer%length, layer%flux)
      end if
      layer%class = class_of(air, speed)
   end function land_scales

   pure real(wp) function class_of(air, speed)
      type(cell_air), intent(in) :: air
      real(wp), intent(in) :: speed
      real(wp), parameter :: rounding = 1e-6_wp  ! Keeps 7000 ft, once in metres, from being less

      class_of = turner_class(speed, air%sun, air%cloud, air%ceiling + rounding)
   end function class_of

   !> Give the layer its mixing height, and advance the convective layer by an hour (Maul 1980).
   pure subroutine grow_mixed_layer(settings, temperatures, coriolis, layer, depth, jump)
      type(windfield_settings), intent(in) :: settings
      type(profile), intent(in) :: temperatures  !< That it grows into
      real(wp), intent(in) :: coriolis
      type(layer_scales), intent(inout) :: layer
      real(wp), intent(inout) :: depth, jump  !< Of the convective layer [m] and at its top [K]
      real(wp) :: lower, upper, gradient, heat, squared

      associate (s => settings, velocity => layer%friction_velocity, height => layer%mixing_height)
         if (layer%flux > 0) then
            lower = temperatures%at(depth)
            upper = temperatures%at(depth + s%gradient_depth)
            gradient = max(s%least_gradient, (upper - lower)/s%gradient_depth + dry_lapse_rate)
            heat = layer%flux*seconds_per_hour
            squared = depth**2 + 2*((1 + s%entrainment)*heat - jump*depth)/gradient
            jump = sqrt(2*gradient*s%entrainment*heat)
            depth = min(sqrt(max(squared, 0.0_wp)) + jump/gradient, s%most_mixing_height)
            height = s%neutral_mixing_factor*velocity &
                     /sqrt(coriolis*sqrt(2*gravity*gradient/(lower + upper)))
            height = max(height, depth)
         else
            depth = 0
            jump = 0
            height = min(s%stable_mixing_factor*velocity*sqrt(velocity), &
                         0.4_wp*sqrt(velocity*layer%length/coriolis))
         end if
         height = max(s%least_mixing_height, min(height, s%most_mixing_height))
      end associate
   end subroutine grow_mixed_layer

   !> As a lone station's boundary layer is found from routine data, less its mixing height.
   pure type(layer_scales) function modelled_scales(air, ground, roughness, speed, height) &
      result(layer)
      type(cell_air), intent(in) :: air
      type(ground_cell), intent(in) :: ground
      real(wp), intent(in) :: roughness, speed, height
      real(wp) :: heat

      call surface_fluxes(speed, height, air%temperature, air%pressure, air%sun, air%solar, &
                          air%cloud, roughness, ground%albedo, ground%bowen_ratio, heat, &
                          layer%friction_velocity, layer%length)
      layer%flux = heat/(air_density(air%pressure, air%temperature)*calmet%heat_capacity)
      layer%class = class_of(air, speed)
   end function modelled_scales

   !> A station's own layer, changed by as much as the modelled one changes from its ground and wind
   !> to a cell's. A cell like the station's so gets the station's very values, however they were
   !> found. A convective depth goes with the root of the heat, and any other with u*.
   pure type(layer_scales) function carried(settings, own, at_station, at_cell) result(layer)
      type(windfield_settings), intent(in) :: settings
      type(layer_scales), intent(in) :: own, at_station, at_cell
      real(wp) :: ratio

      ratio = at_cell%friction_velocity/at_station%friction_velocity
      layer%friction_velocity = own%friction_velocity*ratio
      layer%length = own%length
      if (at_cell%length*at_station%length > 0 .and. abs(own%length) < neutral_length) then
         layer%length = own%length*at_cell%length/at_station%length
         layer%length = sign(max(min(abs(own%length), 1.0_wp), &
                                 min(abs(layer%length), neutral_length)), &
                             layer%length)
      end if
      if (own%length < 0) then
         ratio = 1
         ! Near dawn and dusk the ratio of two small fluxes says little about the day's heat.
         if (min(at_cell%flux, at_station%flux) > 0) then
            ratio = sqrt(max(0.5_wp, min(at_cell%flux/at_station%flux, 2.0_wp)))
         end if
      end if
      layer%mixing_height = max(min(settings%least_mixing_height, own%mixing_height), &
                                min(ratio*own%mixing_height, &
                                    max(settings%most_mixing_height, own%mixing_height)))
      layer%class = own%class + at_cell%class - at_station%class
      layer%class = max(merge(4.0_wp, 1.0_wp, own%class > 4), &
                        min(layer%class, merge(4.0_wp, 6.0_wp, own%class < 4)))
   end function carried

end module pyplume_land_layer

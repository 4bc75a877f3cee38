!> Radiation and the daytime heat flux from routine data (Holtslag and van Ulden 1983).
module pyplume_energy_balance
   use pyplume_constants, only: degree
   use pyplume_kinds, only: wp
   implicit none(type, external)
   private
   public :: solar_radiation, cloud_of_radiation, albedo_at, net_radiation, sensible_heat_flux

   ! Cloud lets through 1 - dimming C**steepness of the sunshine (Kasten and Czeplak 1980).
   real(wp), parameter :: dimming = 0.75_wp, steepness = 3.4_wp

contains

   !> Global radiation on the horizontal [W m-2].
   pure elemental real(wp) function solar_radiation(sun, cloud)
      real(wp), intent(in) :: sun  !< Elevation [degree]
      real(wp), intent(in) :: cloud  !< Fraction of the sky

      solar_radiation = max(0.0_wp, (990*sin(sun*degree) - 30)*(1 - dimming*cloud**steepness))
   end function solar_radiation

   !> The fraction of cloud for which solar_radiation gives what was measured.
   pure elemental real(wp) function cloud_of_radiation(sun, measured) result(cloud)
      real(wp), intent(in) :: sun  !< Elevation, above 2 [degree]
      real(wp), intent(in) :: measured  !< [W m-2]

      cloud = (1 - measured/solar_radiation(sun, 0.0_wp))/dimming
      cloud = max(0.0_wp, min(1.0_wp, cloud))**(1/steepness)
   end function cloud_of_radiation

   !> The ground reflects more of a low sun (Paltridge and Platt 1976).
   pure elemental real(wp) function albedo_at(sun, noon_albedo)
      real(wp), intent(in) :: sun  !< Elevation [degree]
      real(wp), intent(in) :: noon_albedo

      albedo_at = 1
      if (sun <= 0) return
      albedo_at = noon_albedo + (1 - noon_albedo)*exp(-0.1_wp*sun - (1 - noon_albedo)**2/2)
   end function albedo_at

   !> Downward [W m-2].
   pure elemental real(wp) function net_radiation(solar, albedo, temperature, cloud)
      real(wp), intent(in) :: solar  !< [W m-2]
      real(wp), intent(in) :: albedo
      real(wp), intent(in) :: temperature  !< Of the air [K]
      real(wp), intent(in) :: cloud  !< Fraction of the sky

      net_radiation = ((1 - albedo)*solar + 5.31e-13_wp*temperature**6 &
                       - 5.67e-8_wp*temperature**4 + 60*cloud)/1.12_wp
   end function net_radiation

   !> Upward [W m-2]. It holds only where it is positive; at night the wind decides the flux.
   pure elemental real(wp) function sensible_heat_flux(net, bowen_ratio, soil_share, man_made)
      real(wp), intent(in) :: net  !< Net radiation [W m-2]
      real(wp), intent(in) :: bowen_ratio
      real(wp), intent(in) :: soil_share  !< Of the net radiation; 0.1 in AERMET
      real(wp), intent(in) :: man_made  !< [W m-2]

      sensible_heat_flux = bowen_ratio/(1 + bowen_ratio)*((1 - soil_share)*net + man_made)
   end function sensible_heat_flux

end module pyplume_energy_balance

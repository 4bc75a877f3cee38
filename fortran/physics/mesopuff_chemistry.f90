!> The MESOPUFF II scheme (Scire et al. 1984): sulphate and nitrate from SO2 and NOx.
module pyplume_mesopuff_chemistry
   use pyplume_constants, only: seconds_per_hour
   use pyplume_kinds, only: wp
   use pyplume_weather_hour, only: weather_hour
   implicit none(type, external)
   private
   public :: mesopuff_chemistry, reactant_count

   integer, parameter :: reactant_count = 5
   integer, parameter :: so2 = 1, so4 = 2, nox = 3, hno3 = 4, no3 = 5
   real(wp), parameter :: molar_mass(reactant_count) = [64, 96, 46, 63, 62]  !< [g mol-1]
   !> ppb for 1 mol m-3, in the scheme's air of 28.97 g mol-1 and 1.28 kg m-3
   real(wp), parameter :: ppb_per_mole = 28.97e6_wp/1.28_wp

   type :: mesopuff_chemistry
      !> Which species SO2, SO4, NOx, HNO3 and NO3 are; 0 for one that is absent
      integer :: species(reactant_count) = 0
      real(wp) :: night_rates(3) = [0.2_wp, 2.0_wp, 2.0_wp]  !< [% h-1]
   contains
      procedure :: react
   end type mesopuff_chemistry

contains

   !> Let the masses in one volume of air react for a time.
   pure subroutine react(self, hour, stability_class, volume, duration, mass)
      class(mesopuff_chemistry), intent(in) :: self
      type(weather_hour), intent(in) :: hour  !< With sunshine, humidity, ozone and ammonia
      real(wp), intent(in) :: stability_class, volume, duration  !< 1 to 6, [m3], [s]
      real(wp), intent(inout) :: mass(:)  !< Of all species; negative for a subtracted source [g]
      real(wp) :: moles(reactant_count), ppb(reactant_count), share(3), nitrate, side
      integer :: i

      side = sign(1.0_wp, sum(mass))
      moles = merge(abs(mass(max(self%species, 1)))/molar_mass, 0.0_wp, self%species > 0)
      ppb = ppb_per_mole*moles/volume
      share = 1 - exp(-rates(self, hour, stability_class, ppb(nox))*duration/(100*seconds_per_hour))
      nitrate = moles(hno3) + moles(no3) + share(3)*moles(nox)
      moles(so4) = moles(so4) + share(1)*moles(so2)
      moles(so2) = (1 - share(1))*moles(so2)
      moles(nox) = (1 - share(2))*moles(nox)
      moles(no3) = nitrate*particle_share(hour, ppb(hno3) + ppb(no3), hour%ammonia - 2*ppb(so4))
      moles(hno3) = nitrate - moles(no3)
      do i = 1, reactant_count
         if (self%species(i) > 0) mass(self%species(i)) = side*moles(i)*molar_mass(i)
      end do
   end subroutine react

   !> Of the loss of SO2, the loss of NOx and the forming of nitrate [% h-1].
   pure function rates(self, hour, stability_class, nox_ppb)
      type(mesopuff_chemistry), intent(in) :: self
      type(weather_hour), intent(in) :: hour
      real(wp), intent(in) :: stability_class, nox_ppb
      real(wp) :: rates(3)

      rates = self%night_rates
      if (hour%solar_radiation > 0) then
         associate (sun => hour%solar_radiation/1000, s => max(stability_class, 2.0_wp), &
                    o3 => hour%ozone/1000, nox_ppm => max(nox_ppb/1000, 1e-4_wp))
            rates(1) = 36*sun**0.55_wp*o3**0.71_wp*s**(-1.29_wp) &
                       + max(0.2_wp, 3e-8_wp*hour%relative_humidity**4)
            rates(2) = 1206*o3**1.5_wp*s**(-1.41_wp)*nox_ppm**(-0.329_wp)
            rates(3) = 1262*o3**1.45_wp*s**(-1.34_wp)*nox_ppm**(-0.122_wp)
         end associate
      end if
      rates(3) = min(rates(2), rates(3))
   end function rates

   !> The share of the nitrate that is ammonium nitrate, at equilibrium.
   pure real(wp) function particle_share(hour, nitrate, ammonia)
      type(weather_hour), intent(in) :: hour
      real(wp), intent(in) :: nitrate, ammonia  !< All nitrate, and what sulphate leaves [ppb]
      real(wp) :: b

      particle_share = 0
      if (ammonia <= 0 .or. nitrate <= 0) return
      b = equilibrium_constant(hour%temperature, hour%relative_humidity) + ammonia + nitrate
      ! (b - sqrt(b**2 - 4 A N)) / 2N, without its cancellation
      particle_share = 2*ammonia/(b + sqrt(b**2 - 4*ammonia*nitrate))
   end function particle_share

   !> After Stelson and Seinfeld (1982) [ppb2].
   pure real(wp) function equilibrium_constant(temperature, humidity)
      real(wp), intent(in) :: temperature, humidity  !< [K], [%]
      real(wp), parameter :: humidities(*) = [0, 50, 60, 70, 75, 80, 85, 90, 95, 100]
      ! In 1e-4 ppb2, at 273, 283, ... 313 K
      integer, parameter :: at_273(*) = [290, 290, 290, 290, 290, 200, 120, 80, 30, 1]
      integer, parameter :: at_283(*) = 10*[535, 535, 535, 535, 400, 300, 240, 150, 40, 1]
      integer, parameter :: at_293(*) = 100*[800, 800, 800, 700, 600, 400, 300, 150, 40, 1]
      integer, parameter :: at_303(*) = 200*[4980, 4980, 4900, 3750, 3000, 2000, 1400, 650, 200, 1]
      integer, parameter :: at_313(*) = [10000*[1047, 1047, 1000, 700, 500, 400, 250, 120, 20], 500]
      real(wp), parameter :: table(size(humidities), 0:4) = &
                             reshape([at_273, at_283, at_293, at_303, at_313]/1e4_wp, shape(table))
      real(wp) :: place, across, pair(2)
      integer :: i, j

      place = (min(max(temperature, 273.0_wp), 313.0_wp) - 273)/10
      j = min(int(place), 3)
      i = min(max(count(humidities <= humidity), 1), size(humidities) - 1)
      across = min((humidity - humidities(i))/(humidities(i + 1) - humidities(i)), 1.0_wp)
      pair = table(i, j:j + 1) + across*(table(i + 1, j:j + 1) - table(i, j:j + 1))
      equilibrium_constant = pair(1) + (place - j)*(pair(2) - pair(1))
   end function equilibrium_constant

end module pyplume_mesopuff_chemistry

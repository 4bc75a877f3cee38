!> Turbulence from u*, w* and L, in the forms of Scire et al. (2000), which join those of Panofsky
!> et al. (1977), Hicks (1985), Arya (1984) and Nieuwstadt (1984).
module pyplume_similarity_turbulence
   use pyplume_kinds, only: wp
   use pyplume_weather_hour, only: weather_hour
   implicit none(type, external)
   private
   public :: similarity_turbulence

contains

   !> sigma_v and sigma_w, which are 0 well above the mixed layer [m s-1].
   pure function similarity_turbulence(hour, height) result(sigma)
      type(weather_hour), intent(in) :: hour  !< With its u*, w* and L
      real(wp), intent(in) :: height  !< [m]
      real(wp) :: sigma(2)
      real(wp) :: r, zeta, neutral, stable, entrainment

      sigma = 0
      r = height/hour%mixing_height
      if (r > 1.2_wp) return
      zeta = height/hour%obukhov_length
      neutral = exp(-0.9_wp*r)
      associate (u => hour%friction_velocity, w => hour%convective_velocity)
         if (hour%obukhov_length > 0) then
            stable = (1 - min(r, 1.0_wp))**0.75_wp*zeta
            sigma = u*[1.6_wp*stable + 1.8_wp*neutral, 1.3_wp*(stable + neutral)]/(1 + zeta)
            return
         end if
         sigma(1) = sqrt(4*(u*neutral)**2 + 0.35_wp*w**2)
         if (r < 0.1_wp) then
            sigma(2) = u*sqrt(1.6_wp*neutral**2 + 2.9_wp*abs(zeta)**(2/3.0_wp))
         else
            entrainment = min(1.0_wp, 0.5_wp + (1 - r)/0.4_wp)
            if (r >= 1) entrainment = (1.6_wp - r)/1.2_wp
            sigma(2) = sqrt(1.15_wp*(u*neutral)**2 + 0.35_wp*(w*entrainment)**2)
         end if
      end associate
   end function similarity_turbulence

end module pyplume_similarity_turbulence

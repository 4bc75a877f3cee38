! Surface-layer scales and mixing heights for arrays of hours.
! Units are those of the schemes, and no argument may be NaN.

!> The wind at the height that the stability schemes expect.
subroutine pyplume_wind_at_ten_metres(n, speed, height, roughness, standard)
   use pyplume_kinds, only: wp
   use pyplume_surface_layer, only: wind_at_ten_metres
   implicit none(type, external)
   !f2py threadsafe
   integer, intent(in) :: n
   real(wp), intent(in) :: speed(n), height(n), roughness(n)
   real(wp), intent(out) :: standard(n)

   standard = wind_at_ten_metres(speed, height, roughness)
end subroutine pyplume_wind_at_ten_metres

!> u* for a known Obukhov length.
subroutine pyplume_friction_velocity(n, speed, height, roughness, length, velocity)
   use pyplume_kinds, only: wp
   use pyplume_surface_fluxes, only: friction_velocity_for
   implicit none(type, external)
   !f2py threadsafe
   integer, intent(in) :: n
   real(wp), intent(in) :: speed(n), height(n), roughness(n), length(n)
   real(wp), intent(out) :: velocity(n)

   velocity = friction_velocity_for(speed, height, roughness, length)
end subroutine pyplume_friction_velocity

!> Heat flux, u* and L from routine observations.
subroutine pyplume_surface_fluxes(n, speed, height, temperature, pressure, sun, solar, cloud, &
                                  roughness, albedo, bowen_ratio, heat_flux, velocity, length)
   use pyplume_kinds, only: wp
   use pyplume_surface_fluxes, only: surface_fluxes
   implicit none(type, external)
   !f2py threadsafe
   integer, intent(in) :: n
   real(wp), intent(in) :: speed(n), height(n), temperature(n), pressure(n)
   real(wp), intent(in) :: sun(n), solar(n), cloud(n), roughness(n)
   real(wp), intent(in) :: albedo(n), bowen_ratio(n)
   real(wp), intent(out) :: heat_flux(n), velocity(n), length(n)

   call surface_fluxes(speed, height, temperature, pressure, sun, solar, cloud, roughness, &
                       albedo, bowen_ratio, heat_flux, velocity, length)
end subroutine pyplume_surface_fluxes

!> The crosswind turbulence that a wind vane shows.
subroutine pyplume_sigma_v(n, sigma_theta, speed, sigma_v)
   use pyplume_kinds, only: wp
   use pyplume_wind_vane, only: sigma_v_of_vane
   implicit none(type, external)
   !f2py threadsafe
   integer, intent(in) :: n
   real(wp), intent(in) :: sigma_theta(n), speed(n)
   real(wp), intent(out) :: sigma_v(n)

   sigma_v = sigma_v_of_vane(sigma_theta, speed)
end subroutine pyplume_sigma_v

!> w*.
subroutine pyplume_convective_velocity(n, friction, length, mixing, velocity)
   use pyplume_kinds, only: wp
   use pyplume_surface_layer, only: convective_velocity
   implicit none(type, external)
   !f2py threadsafe
   integer, intent(in) :: n
   real(wp), intent(in) :: friction(n), length(n), mixing(n)
   real(wp), intent(out) :: velocity(n)

   velocity = convective_velocity(friction, length, mixing)
end subroutine pyplume_convective_velocity

!> The mixing height by GB/T 3840.
subroutine pyplume_gb3840_mixing_height(n, stability, speed, latitude, region, mixing)
   use pyplume_kinds, only: wp
   use pyplume_mixing_gb3840, only: gb3840_mixing_height
   implicit none(type, external)
   !f2py threadsafe
   integer, intent(in) :: n
   real(wp), intent(in) :: stability(n), speed(n)
   real(wp), intent(in) :: latitude
   integer, intent(in) :: region
   real(wp), intent(out) :: mixing(n)

   mixing = gb3840_mixing_height(stability, speed, latitude, region)
end subroutine pyplume_gb3840_mixing_height

!> The mixing height by TA Luft.
subroutine pyplume_ta_luft_mixing_height(n, code, friction, length, mixing)
   use pyplume_kinds, only: wp
   use pyplume_mixing_ta_luft, only: ta_luft_mixing_height
   implicit none(type, external)
   !f2py threadsafe
   integer, intent(in) :: n
   real(wp), intent(in) :: code(n), friction(n), length(n)
   real(wp), intent(out) :: mixing(n)

   mixing = ta_luft_mixing_height(nint(code), friction, length)
end subroutine pyplume_ta_luft_mixing_height

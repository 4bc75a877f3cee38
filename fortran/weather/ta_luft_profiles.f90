!> Wind and turbulence against height by VDI 3783 Part 8, as TA Luft 2002 prescribes them.
module pyplume_ta_luft_profiles
   use pyplume_constants, only: von_karman
   use pyplume_kinds, only: wp
   implicit none(type, external)
   private
   public :: boundary_layer, turbulent_level

   type :: turbulent_level
      real(wp) :: wind_speed = 0  !< [m s-1]
      real(wp) :: veer = 0  !< Clockwise from the direction at the anemometer [degree]
      real(wp) :: sigma(3) = 0  !< Along the wind, across it and up [m s-1]
      real(wp) :: time_scale(3) = 1  !< Lagrangian [s]
   end type turbulent_level

   type :: boundary_layer
      real(wp) :: roughness = 0.1_wp, displacement = 0.6_wp  !< z0 and d0 [m]
      real(wp) :: obukhov_length = 99999  !< [m]
      real(wp) :: wind_height = 10  !< [m]
      real(wp) :: friction_velocity = 0.3_wp  !< [m s-1]
      real(wp) :: mixing_height = 800  !< It shapes the profiles, but is no lid [m]
   contains
      procedure :: wind_shape
      procedure :: level_at
   end type boundary_layer

contains

   pure real(wp) function effective_height(layer, height)
      type(boundary_layer), intent(in) :: layer
      real(wp), intent(in) :: height

      effective_height = max(height - layer%displacement, 6*layer%roughness)
   end function effective_height

   !> The wind speed over u*. It falls linearly to 0 among the roughness elements.
   pure real(wp) function wind_shape(self, height)
      class(boundary_layer), intent(in) :: self
      real(wp), intent(in) :: height  !< [m]
      real(wp) :: s, s0, psi, psi0

      s = effective_height(self, height)/self%obukhov_length
      s0 = self%roughness/self%obukhov_length
      if (s < 0) then
         psi = sqrt(sqrt(1 - 15*s))
         psi0 = sqrt(sqrt(1 - 15*s0))
         wind_shape = log((psi - 1)*(psi0 + 1)/((psi + 1)*(psi0 - 1))) + 2*(atan(psi) - atan(psi0))
      else if (s < 0.5_wp) then
         wind_shape = log(s/s0) + 5*(s - s0)
      else if (s < 10) then
         wind_shape = 8*log(2*s) + 4.25_wp/s - 0.5_wp/s**2 - log(2*s0) - 5*s0 - 4
      else
         wind_shape = 0.7585_wp*s + 8*log(20.0_wp) - 11.165_wp - log(2*s0) - 5*s0
      end if
      wind_shape = wind_shape/von_karman*min(1.0_wp, height/(self%displacement + 6*self%roughness))
   end function wind_shape

   pure type(turbulent_level) function level_at(self, height) result(level)
      class(boundary_layer), intent(in) :: self
      real(wp), intent(in) :: height  !< [m]
      real(wp), parameter :: kolmogorov = 5.7_wp, longest = 1200, third = 1/3.0_wp
      real(wp) :: zeta, eta, convection, turning, phi, dissipation

      associate (u => self%friction_velocity, h => self%mixing_height, l => self%obukhov_length)
         level%wind_speed = u*self%wind_shape(height)
         turning = 45*max(0.0_wp, min(1 + 0.1_wp*h/l, 1.0_wp))
         level%veer = 1.23_wp*turning*(exp(-1.75_wp*effective_height(self, self%wind_height)/h) &
                                       - exp(-1.75_wp*effective_height(self, min(height, h))/h))
         zeta = effective_height(self, min(height, self%displacement + 2*h))
         eta = zeta/h
         if (l > 0) then
            level%sigma = u*[2.4_wp, 1.8_wp, 1.3_wp]*exp(-eta)
            phi = 1 + 4*zeta/l
         else
            convection = -h/(von_karman*l)  ! (w*/u*)**3
            level%sigma(:2) = u*[2.4_wp, 1.8_wp]*(1 + [0.01486_wp, 0.03522_wp]*convection)**third &
                              *exp(-eta)
            level%sigma(3) = 1.3_wp*u*(exp(-3*eta) + convection*eta &
                                       *max(1 - 0.8_wp*eta, 0.0_wp)**3)**third
            phi = max(1.0_wp, eta + max(1 - eta, 0.0_wp)**2 &
                      - zeta/l*max(1.5_wp - 1.3_wp*eta**third, 0.0_wp))
         end if
         dissipation = u**3*phi/(von_karman*zeta)
         level%time_scale = min(max(2*level%sigma**2/(kolmogorov*dissipation), self%roughness/u), &
                                longest)
      end associate
   end function level_at

end module pyplume_ta_luft_profiles

!> Rise of a plume that a building's wake has diluted (Scire and Schulman 1980).
module pyplume_schulman_scire_rise
   use pyplume_briggs_rise, only: briggs_path
   use pyplume_constants, only: pi
   use pyplume_kinds, only: wp
   use pyplume_rise_path, only: rise_path
   implicit none(type, external)
   private
   public :: wake_path, new_wake_path, line_source_rise

   real(wp), parameter :: entrainment = 0.6_wp  !< beta

   type, extends(rise_path) :: wake_path
      type(briggs_path) :: free  !< The same plume without the building
      real(wp) :: radius = 0  !< R, by which it starts diluted [m]
      real(wp) :: length = 0  !< L_y, of the line source that stands for it [m]
   contains
      procedure :: rise_at
   end type wake_path

contains

   pure type(wake_path) function new_wake_path(free, sigma_y, sigma_z) result(path)
      type(briggs_path), intent(in) :: free
      !> The spreads three building scales downwind; sigma_y is 0 if the wake leaves it alone [m]
      real(wp), intent(in) :: sigma_y, sigma_z

      path%free = free
      path%radius = sqrt(2.0_wp)*sigma_z
      path%length = sqrt(2*pi)*max(sigma_y - sigma_z, 0.0_wp)
      path%final_distance = free%final_distance
      path%final_rise = path%rise_at(path%final_distance)
   end function new_wake_path

   pure real(wp) function rise_at(self, distance)
      class(wake_path), intent(in) :: self
      real(wp), intent(in) :: distance
      real(wp) :: x, buoyant, jet

      x = min(distance, self%final_distance)
      associate (free => self%free, u => self%free%wind_speed, n => self%free%frequency)
         buoyant = 3*free%buoyancy_flux*min(x, free%buoyant_distance)**2/(2*entrainment**2*u**3)
         jet = min(free%jet_cube(x), free%neutral_jet_cube(x))
         if (n > 0) buoyant = min(buoyant, 6*free%buoyancy_flux/(entrainment**2*u*n**2))
      end associate
      rise_at = line_source_rise(max(buoyant, jet), self%radius, self%length, self%length)
   end function rise_at

   !> The positive root z of z**3 + (3/beta) (L_e/pi + R) z**2 + (3 R/beta**2) (2 L_d/pi + R) z = K.
   pure real(wp) function line_source_rise(cube, radius, length, diluted_length) result(z)
      real(wp), intent(in) :: cube  !< K, the cube of a point source's rise [m3]
      real(wp), intent(in) :: radius, length, diluted_length  !< R, L_e and L_d [m]
      integer, parameter :: most_steps = 60
      real(wp) :: a, b, step
      integer :: i

      z = 0
      if (cube <= 0) return
      a = 3*(length/pi + radius)/entrainment
      b = 3*radius*(2*diluted_length/pi + radius)/entrainment**2
      ! The cubic is convex, so Newton's method falls straight to the root from above.
      z = cube**(1/3.0_wp)
      if (b > 0) z = min(z, cube/b)
      do i = 1, most_steps
         step = (((z + a)*z + b)*z - cube)/((3*z + 2*a)*z + b)
         z = z - step
         if (step <= 1e-4_wp*z) exit  ! The error left is the square of this
      end do
   end function line_source_rise

end module pyplume_schulman_scire_rise

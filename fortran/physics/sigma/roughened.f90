!> Rural curves adjusted from their roughness of 3 cm to a site's (Smith 1972; Hanna et al. 1977).
module pyplume_roughened_sigmas
   use pyplume_kinds, only: wp
   use pyplume_mcelroy_pooler, only: mcelroy_pooler
   use pyplume_sigma_curves, only: sigma_curves
   implicit none(type, external)
   private
   public :: roughen

   type, extends(sigma_curves) :: roughened_sigmas
      class(sigma_curves), allocatable :: smooth
      real(wp) :: roughness = 0.03_wp  !< [m]
      logical :: urban = .false.  !< The vertical curves are those of a rough surface already
   contains
      procedure :: spreads
   end type roughened_sigmas

contains

   subroutine roughen(curves, roughness)
      class(sigma_curves), allocatable, intent(inout) :: curves
      real(wp), intent(in) :: roughness  !< [m]
      type(roughened_sigmas), allocatable :: rough

      allocate (rough)
      rough%roughness = roughness
      rough%urban = same_type_as(curves, mcelroy_pooler())
      call move_alloc(curves, rough%smooth)
      call move_alloc(rough, curves)
   end subroutine roughen

   pure subroutine spreads(self, class, distance, sigma_y, sigma_z)
      class(roughened_sigmas), intent(in) :: self
      integer, intent(in) :: class
      real(wp), intent(in) :: distance
      real(wp), intent(out) :: sigma_y, sigma_z

      call self%smooth%spreads(class, distance, sigma_y, sigma_z)
      associate (z0 => self%roughness)
         sigma_y = sigma_y*(z0/0.03_wp)**0.2_wp
         if (self%urban) return
         sigma_z = sigma_z*1.585_wp*z0**0.1301_wp*(distance/1000)**(-0.0777_wp - 0.0215_wp*log(z0))
      end associate
   end subroutine spreads

end module pyplume_roughened_sigmas

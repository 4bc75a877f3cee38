!> The register of dispersion curves.
module pyplume_sigma_schemes
   use pyplume_mcelroy_pooler, only: mcelroy_pooler
   use pyplume_pasquill_gifford, only: pasquill_gifford
   use pyplume_schemes, only: schemes_type
   use pyplume_sigma_curves, only: sigma_curves
   use pyplume_status, only: bad_argument, status_type
   implicit none(type, external)
   private
   public :: new_sigma_curves

contains

   subroutine new_sigma_curves(schemes, curves, status)
      type(schemes_type), intent(in) :: schemes
      class(sigma_curves), allocatable, intent(out) :: curves
      type(status_type), intent(inout) :: status

      select case (schemes%sigma)
      case ("pasquill_gifford")
         curves = pasquill_gifford()
      case ("mcelroy_pooler")
         curves = mcelroy_pooler()
      case default
         call status%fail(bad_argument, "unknown sigma scheme "//schemes%sigma)
      end select
   end subroutine new_sigma_curves

end module pyplume_sigma_schemes

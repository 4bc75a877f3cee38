!> The register of dispersion curves.
module pyplume_sigma_schemes
   use pyplume_adjusted_curves, only: adjust_curves
   use pyplume_briggs_rural, only: briggs_rural
   use pyplume_gb3840_curves, only: gb3840_curves
   use pyplume_mcelroy_pooler, only: mcelroy_pooler
   use pyplume_mesopuff_sigmas, only: mesopuff_sigmas
   use pyplume_pasquill_gifford, only: pasquill_gifford
   use pyplume_roughness_power_law, only: roughness_power_law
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
      case ("mcelroy_pooler", "briggs_urban")
         curves = mcelroy_pooler()
      case ("mesopuff")
         curves = mesopuff_sigmas()
      case ("briggs_rural")
         curves = briggs_rural()
      case ("gb3840")
         curves = gb3840_curves()
      case ("roughness_power_law")
         call status%require(schemes%sigma_roughness > 0, "these curves need sigma_roughness")
         curves = roughness_power_law(schemes%sigma_roughness)
      case default
         call status%fail(bad_argument, "unknown sigma scheme "//schemes%sigma)
      end select
      if (.not. status%failed()) call adjust_curves(schemes, curves, status)
   end subroutine new_sigma_curves

end module pyplume_sigma_schemes

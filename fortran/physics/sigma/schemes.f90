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
   public :: new_sigma_curves, sigma_scheme_names

contains

   !> Go through every scheme. Scenarios take their choices from here.
   subroutine register(schemes, curves, names)
      type(schemes_type), intent(in) :: schemes
      class(sigma_curves), allocatable, intent(out) :: curves  !< Those chosen, if there are any
      character(len=512), intent(out) :: names

      names = ""
      call offer("pasquill_gifford", pasquill_gifford())
      call offer("mcelroy_pooler", mcelroy_pooler())
      call offer("gb3840", gb3840_curves())
      call offer("briggs_rural", briggs_rural())
      call offer("briggs_urban", mcelroy_pooler())
      call offer("roughness_power_law", roughness_power_law(schemes%sigma_roughness))
      call offer("mesopuff", mesopuff_sigmas())

   contains

      subroutine offer(name, scheme)
         character(len=*), intent(in) :: name
         class(sigma_curves), intent(in) :: scheme

         names = trim(names)//" "//name
         if (name == schemes%sigma) allocate (curves, source=scheme)
      end subroutine offer

   end subroutine register

   !> With blanks between them.
   character(len=512) function sigma_scheme_names() result(names)
      type(schemes_type) :: usual
      class(sigma_curves), allocatable :: curves

      call register(usual, curves, names)
   end function sigma_scheme_names

   subroutine new_sigma_curves(schemes, curves, status)
      type(schemes_type), intent(in) :: schemes
      class(sigma_curves), allocatable, intent(out) :: curves
      type(status_type), intent(inout) :: status
      character(len=512) :: names

      call register(schemes, curves, names)
      if (.not. allocated(curves)) then
         call status%fail(bad_argument, "unknown sigma scheme "//schemes%sigma)
      else if (schemes%sigma == "roughness_power_law") then
         call status%require(schemes%sigma_roughness > 0, "these curves need sigma_roughness")
      end if
      if (.not. status%failed()) call adjust_curves(schemes, curves, status)
   end subroutine new_sigma_curves

end module pyplume_sigma_schemes

!> The register of schemes for the rise of stack plumes.
module pyplume_rise_schemes
   use pyplume_briggs_larger_rise, only: briggs_larger_rise, briggs_shear_rise
   use pyplume_briggs_rise, only: briggs_rise
   use pyplume_gb3840_rise, only: gb3840_rural_rise, gb3840_urban_rise
   use pyplume_rise_path, only: no_rise, rise_scheme
   use pyplume_status, only: bad_argument, status_type
   use pyplume_vdi3782_rise, only: vdi3782_rise
   implicit none(type, external)
   private
   public :: find_rise_scheme

contains

   subroutine find_rise_scheme(name, scheme, status)
      character(len=*), intent(in) :: name
      procedure(rise_scheme), pointer, intent(out) :: scheme
      type(status_type), intent(inout) :: status

      scheme => no_rise
      select case (name)
      case ("none")
      case ("briggs")
         scheme => briggs_rise
      case ("briggs_larger")
         scheme => briggs_larger_rise
      case ("briggs_shear")
         scheme => briggs_shear_rise
      case ("gb3840_rural")
         scheme => gb3840_rural_rise
      case ("gb3840_urban")
         scheme => gb3840_urban_rise
      case ("vdi3782")
         scheme => vdi3782_rise
      case default
         call status%fail(bad_argument, "unknown rise scheme "//name)
      end select
   end subroutine find_rise_scheme

end module pyplume_rise_schemes

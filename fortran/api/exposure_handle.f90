!> Finds the exposure behind a handle.
module pyplume_exposure_handle
   use pyplume_exposure, only: exposure
   use pyplume_handles, only: look_up
   use pyplume_status, only: bad_handle, status_type
   implicit none(type, external)
   private
   public :: find_exposure

contains

   subroutine find_exposure(handle, found, status)
      integer, intent(in) :: handle
      type(exposure), pointer, intent(out) :: found
      type(status_type), intent(inout) :: status
      class(*), pointer :: object

      found => null()
      call look_up(handle, object, status)
      if (status%failed()) return
      select type (object)
      type is (exposure)
         found => object
      class default
         call status%fail(bad_handle, "the handle is not an exposure's")
      end select
   end subroutine find_exposure

end module pyplume_exposure_handle

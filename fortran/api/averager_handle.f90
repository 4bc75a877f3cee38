!> Finds the averager behind a handle.
module pyplume_averager_handle
   use pyplume_averager, only: averager
   use pyplume_handles, only: look_up
   use pyplume_status, only: bad_handle, status_type
   implicit none(type, external)
   private
   public :: find_averager

contains

   subroutine find_averager(handle, found, status)
      integer, intent(in) :: handle
      type(averager), pointer, intent(out) :: found
      type(status_type), intent(inout) :: status
      class(*), pointer :: object

      found => null()
      call look_up(handle, object, status)
      if (status%failed()) return
      select type (object)
      type is (averager)
         found => object
      class default
         call status%fail(bad_handle, "the handle is not an averager's")
      end select
   end subroutine find_averager

end module pyplume_averager_handle

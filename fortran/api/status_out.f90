!> Hands a status to callers that cannot hold a derived type.
module pyplume_status_out
   use pyplume_status, only: message_length, status_type
   implicit none(type, external)
   private
   public :: report

contains

   pure subroutine report(status, code, message)
      type(status_type), intent(in) :: status
      integer, intent(out) :: code
      character(len=message_length), intent(out) :: message

      code = status%code
      message = status%message
   end subroutine report

end module pyplume_status_out

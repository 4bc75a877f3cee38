!> Statuses, strings and lengths as Fortran 77 and C hold them.
module pyplume_plain_callers
   use, intrinsic :: iso_c_binding, only: c_char, c_int, c_intptr_t, c_null_char, c_null_ptr, c_ptr
   use pyplume_status, only: bad_argument, message_length, out_of_memory, status_type
   implicit none(type, external)
   private
   public :: c_status, resume, finish, resume_c, finish_c, from_c, handle_of, pointer_of

   type, bind(C) :: c_status
      integer(c_int) :: code
      character(kind=c_char) :: message(message_length)
   end type c_status

contains

   !> Go on from a caller's status. Only the library's own codes stand for an earlier failure.
   pure type(status_type) function resume(code, message, n) result(status)
      integer, intent(in) :: code
      character(len=*), intent(in) :: message
      integer, intent(in), optional :: n  !< The length of the call's arrays

      if (code >= bad_argument .and. code <= out_of_memory) call status%fail(code, message)
      if (present(n)) call status%require(n >= 0, "the length n must be at least 0")
   end function resume

   pure subroutine finish(status, code, message)
      type(status_type), intent(in) :: status
      integer, intent(out) :: code
      character(len=*), intent(out) :: message

      code = status%code
      message = status%message
   end subroutine finish

   pure type(status_type) function resume_c(given, pointers, n) result(status)
      type(c_status), intent(in), optional :: given
      logical, intent(in) :: pointers  !< None of those that the call needs is NULL
      integer(c_int), intent(in), optional :: n

      if (present(given)) then
         if (given%code /= 0) status = resume(given%code, from_c(given%message))
      end if
      if (present(n)) call status%require(n >= 0, "the length n must be at least 0")
      call status%require(pointers, "a pointer is NULL")
   end function resume_c

   integer(c_int) function finish_c(status, given) result(code)
      type(status_type), intent(in) :: status
      type(c_status), intent(inout), optional :: given
      integer :: n

      code = status%code
      if (.not. present(given)) return
      n = min(len_trim(status%message), message_length - 1)
      given%code = code
      given%message(:n + 1) = transfer(status%message(:n)//c_null_char, given%message)
   end function finish_c

   pure character(len=message_length) function from_c(string) result(text)
      character(kind=c_char), intent(in) :: string(*)
      integer :: i

      text = ""
      do i = 1, len(text)
         if (string(i) == c_null_char) exit
         text(i:i) = string(i)
      end do
   end function from_c

   !> A C handle only holds the number, and points at nothing, so a stale one can be told safely.
   pure integer function handle_of(pointer) result(handle)
      type(c_ptr), intent(in) :: pointer
      integer(c_intptr_t) :: address

      address = transfer(pointer, address)
      handle = -1
      if (address >= 0 .and. address <= huge(handle)) handle = int(address)
   end function handle_of

   type(c_ptr) function pointer_of(handle)
      integer, intent(in) :: handle

      pointer_of = transfer(int(handle, c_intptr_t), c_null_ptr)
   end function pointer_of

end module pyplume_plain_callers

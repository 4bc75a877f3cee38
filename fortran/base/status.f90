!> How the library reports failure. It never prints and never stops.
module pyplume_status
   implicit none(type, external)
   private
   public :: status_type, message_length
   public :: success, bad_argument, bad_handle, out_of_memory

   integer, parameter :: message_length = 256
   integer, parameter :: success = 0, bad_argument = 1, bad_handle = 2, out_of_memory = 3

   type :: status_type
      integer :: code = success
      character(len=message_length) :: message = ""
   contains
      procedure :: failed
      procedure :: fail
      procedure :: require
      procedure :: check_allocation
   end type status_type

contains

   pure logical function failed(self)
      class(status_type), intent(in) :: self

      failed = self%code /= success
   end function failed

   !> Record a failure. The first one is kept.
   pure subroutine fail(self, code, message)
      class(status_type), intent(inout) :: self
      integer, intent(in) :: code
      character(len=*), intent(in) :: message

      if (self%failed()) return
      self%code = code
      self%message = message
   end subroutine fail

   !> Record a bad argument unless the condition holds.
   pure subroutine require(self, condition, message)
      class(status_type), intent(inout) :: self
      logical, intent(in) :: condition
      character(len=*), intent(in) :: message

      if (.not. condition) call self%fail(bad_argument, message)
   end subroutine require

   !> Record a failed `allocate`, given its `stat` value.
   pure subroutine check_allocation(self, stat, what)
      class(status_type), intent(inout) :: self
      integer, intent(in) :: stat
      character(len=*), intent(in) :: what

      if (stat /= 0) call self%fail(out_of_memory, "not enough memory for "//what)
   end subroutine check_allocation

end module pyplume_status

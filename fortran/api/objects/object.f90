!> What stands behind a linking program's handle: it is set by name, stepped, and read by name.
module pyplume_object
   use, intrinsic :: iso_fortran_env, only: int64
   use pyplume_kinds, only: wp
   use pyplume_named_value, only: named_value
   use pyplume_status, only: status_type
   implicit none(type, external)
   private
   public :: object_type, require_room

   type, abstract :: object_type
      integer :: threads = 1
      logical :: started = .false.  !< By its first step
   contains
      procedure(set_interface), deferred :: set
      procedure(step_interface), deferred :: step
      procedure(get_interface), deferred :: get
      procedure :: require_unstarted
   end type object_type

   abstract interface
      subroutine set_interface(self, given, status)
         import :: named_value, object_type, status_type
         implicit none(type, external)
         class(object_type), intent(inout) :: self
         type(named_value), intent(in) :: given
         type(status_type), intent(inout) :: status
      end subroutine set_interface

      subroutine step_interface(self, seconds, status)
         import :: object_type, status_type, wp
         implicit none(type, external)
         class(object_type), intent(inout) :: self
         real(wp), intent(in) :: seconds
         type(status_type), intent(inout) :: status
      end subroutine step_interface

      !> The values stay unallocated if there is no such result.
      subroutine get_interface(self, wanted, values, status)
         import :: named_value, object_type, status_type, wp
         implicit none(type, external)
         class(object_type), intent(inout) :: self
         type(named_value), intent(in) :: wanted
         real(wp), allocatable, intent(out) :: values(:)
         type(status_type), intent(inout) :: status
      end subroutine get_interface
   end interface

contains

   pure subroutine require_unstarted(self, status)
      class(object_type), intent(in) :: self
      type(status_type), intent(inout) :: status

      call status%require(.not. self%started, "it must be set before the first step")
   end subroutine require_unstarted

   !> Fortran cannot report a failed copy or temporary array, so ask first for the room that they
   !> will take. It is never touched, and so costs no time.
   subroutine require_room(numbers, what, status)
      real(wp), intent(in) :: numbers  !< How many in double precision
      character(len=*), intent(in) :: what
      type(status_type), intent(inout) :: status
      real(wp), allocatable, volatile :: room(:)
      integer :: stat

      allocate (room(int(numbers, int64)), stat=stat)
      call status%check_allocation(stat, what)
   end subroutine require_room

end module pyplume_object

!> Integer handles for callers that cannot hold a derived type: the library's only state.
module pyplume_handles
   use pyplume_host, only: lock_handles, unlock_handles
   use pyplume_status, only: bad_handle, status_type
   implicit none(type, external)
   private
   public :: register, look_up, release, claim, give_back

   integer, parameter :: looking = 1, claiming = 2, removing = 3

   type :: slot
      integer :: handle = 0  !< 0 if the slot is free
      logical :: claimed = .false.
      class(*), pointer :: object => null()
   end type slot

   type(slot), allocatable :: slots(:)
   integer :: last_handle = 0  !< Handles are not reused, so that a stale one is known as such

contains

   !> Take over an allocated object.
   subroutine register(object, handle)
      class(*), pointer, intent(in) :: object
      integer, intent(out) :: handle
      integer :: free

      call lock_handles()
      if (.not. allocated(slots)) allocate (slots(1))
      if (all(slots%handle /= 0)) slots = [slots, spread(slot(), 1, size(slots))]
      free = findloc(slots%handle, 0, dim=1)
      last_handle = modulo(last_handle, huge(last_handle)) + 1
      handle = last_handle
      slots(free)%handle = handle
      slots(free)%object => object
      call unlock_handles()
   end subroutine register

   subroutine look_up(handle, object, status)
      integer, intent(in) :: handle
      class(*), pointer, intent(out) :: object
      type(status_type), intent(inout) :: status

      call find(handle, looking, object, status)
   end subroutine look_up

   !> Look up an object, and refuse it to other threads until it is given back.
   subroutine claim(handle, object, status)
      integer, intent(in) :: handle
      class(*), pointer, intent(out) :: object
      type(status_type), intent(inout) :: status

      call find(handle, claiming, object, status)
   end subroutine claim

   subroutine give_back(handle)
      integer, intent(in) :: handle

      call lock_handles()
      slots(findloc(slots%handle, handle, dim=1))%claimed = .false.
      call unlock_handles()
   end subroutine give_back

   !> Free the object behind a handle.
   subroutine release(handle, status)
      integer, intent(in) :: handle
      type(status_type), intent(inout) :: status
      class(*), pointer :: object

      call find(handle, removing, object, status)
      if (associated(object)) deallocate (object)
   end subroutine release

   subroutine find(handle, purpose, object, status)
      integer, intent(in) :: handle, purpose
      class(*), pointer, intent(out) :: object
      type(status_type), intent(inout) :: status
      integer :: place

      object => null()
      call lock_handles()
      place = 0
      if (allocated(slots) .and. handle /= 0) place = findloc(slots%handle, handle, dim=1)
      if (place > 0) then
         if (slots(place)%claimed) then
            call status%fail(bad_handle, "the handle is in use by another call")
         else
            object => slots(place)%object
            slots(place)%claimed = purpose == claiming
            if (purpose == removing) slots(place)%handle = 0
            if (all(slots%handle == 0)) deallocate (slots)
         end if
      end if
      call unlock_handles()
      if (.not. associated(object)) call status%fail(bad_handle, "the handle is unknown or freed")
   end subroutine find

end module pyplume_handles

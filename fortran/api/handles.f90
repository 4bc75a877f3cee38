!> Integer handles for callers that cannot hold a derived type: the library's only state.
module pyplume_handles
   use pyplume_status, only: bad_handle, status_type
   implicit none(type, external)
   private
   public :: register, look_up, release

   type :: slot
      integer :: handle = 0  !< 0 if the slot is free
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

      !$omp critical (pyplume_handle_table)
      if (.not. allocated(slots)) allocate (slots(1))
      if (all(slots%handle /= 0)) slots = [slots, spread(slot(), 1, size(slots))]
      free = findloc(slots%handle, 0, dim=1)
      last_handle = modulo(last_handle, huge(last_handle)) + 1
      handle = last_handle
      slots(free)%handle = handle
      slots(free)%object => object
      !$omp end critical (pyplume_handle_table)
   end subroutine register

   subroutine look_up(handle, object, status)
      integer, intent(in) :: handle
      class(*), pointer, intent(out) :: object
      type(status_type), intent(inout) :: status

      call find(handle, .false., object, status)
   end subroutine look_up

   !> Free the object behind a handle.
   subroutine release(handle, status)
      integer, intent(in) :: handle
      type(status_type), intent(inout) :: status
      class(*), pointer :: object

      call find(handle, .true., object, status)
      if (associated(object)) deallocate (object)
   end subroutine release

   subroutine find(handle, remove, object, status)
      integer, intent(in) :: handle
      logical, intent(in) :: remove
      class(*), pointer, intent(out) :: object
      type(status_type), intent(inout) :: status
      integer :: place

      object => null()
      !$omp critical (pyplume_handle_table)
      place = 0
      if (allocated(slots) .and. handle /= 0) place = findloc(slots%handle, handle, dim=1)
      if (place > 0) then
         object => slots(place)%object
         if (remove) slots(place)%handle = 0
      end if
      !$omp end critical (pyplume_handle_table)
      if (.not. associated(object)) call status%fail(bad_handle, "the handle is unknown or freed")
   end subroutine find

end module pyplume_handles

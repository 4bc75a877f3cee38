! The state of a started model, wind model or averager, for callers with plain arrays.

!> Measure, pack or unpack it: `task` is as in pyplume_packed_state. Unpack only into an object
!> that was made in the same way and has not advanced. After a failure, free that object.
subroutine pyplume_keep_state(handle, task, words, n, used, code, message)
   use pyplume_packed_state, only: measuring, packed_state
   use pyplume_state_handle, only: keep_object
   use pyplume_status_out, only: report
   implicit none(type, external)
   !f2py threadsafe
   integer, intent(in) :: handle, task, n
   integer, target, intent(inout) :: words(n)
   integer, intent(out) :: used, code
   character(len=256), intent(out) :: message
   type(packed_state) :: state

   state%task = task
   state%words => words
   call keep_object(handle, state)
   call state%status%require(state%used <= huge(used), "the state is larger than 8 GiB")
   call state%status%require(task == measuring .or. state%used == n, "the state has another length")
   used = 0
   if (.not. state%status%failed()) used = int(state%used)
   call report(state%status, code, message)
end subroutine pyplume_keep_state

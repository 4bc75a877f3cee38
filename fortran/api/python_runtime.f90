! What callers with plain arrays need besides the physics.

!> Free a model or an averager.
subroutine pyplume_free(handle, code, message)
   use pyplume_handles, only: release
   use pyplume_status, only: status_type
   use pyplume_status_out, only: report
   implicit none(type, external)
   integer, intent(in) :: handle
   integer, intent(out) :: code
   character(len=256), intent(out) :: message
   type(status_type) :: status

   call release(handle, status)
   call report(status, code, message)
end subroutine pyplume_free

!> The instruction sets' names from number 0 on, the best that this processor has, and the number
!> of threads that OpenMP would use.
subroutine pyplume_hardware(names, best, threads)
   use omp_lib, only: omp_get_max_threads
   use pyplume_instruction_set, only: best_instruction_set, instruction_set_names
   implicit none(type, external)
   character(len=256), intent(out) :: names
   integer, intent(out) :: best, threads

   names = instruction_set_names
   best = best_instruction_set()
   threads = omp_get_max_threads()
end subroutine pyplume_hardware

!> Keeps the library's arithmetic apart from that of the program that links it.
module pyplume_host
   use, intrinsic :: iso_c_binding, only: c_int64_t
!$ use omp_lib, only: omp_get_dynamic, omp_get_thread_num, omp_set_dynamic
   implicit none(type, external)
   private
   public :: float_state, hold_floats, restore_floats, team_state, hold_team, restore_team
   public :: lock_handles, unlock_handles, most_threads

   integer, parameter :: most_threads = 1024

   !> One thread's traps, rounding, treatment of subnormal numbers, and exception flags.
   type, bind(C) :: float_state
      integer(c_int64_t) :: words(16)
   end type float_state

   type :: team_state
      type(float_state), allocatable :: members(:)
      logical :: dynamic = .false.
   end type team_state

   interface
      !> Save the state, then round to nearest and trap nothing.
      subroutine hold_floats(saved) bind(C, name="pyplume_hold_floats")
         import :: float_state
         implicit none(type, external)
         type(float_state), intent(out) :: saved
      end subroutine hold_floats

      subroutine restore_floats(saved) bind(C, name="pyplume_restore_floats")
         import :: float_state
         implicit none(type, external)
         type(float_state), intent(in) :: saved
      end subroutine restore_floats

      subroutine lock_handles() bind(C, name="pyplume_lock_handles")
         implicit none(type, external)
      end subroutine lock_handles

      subroutine unlock_handles() bind(C, name="pyplume_unlock_handles")
         implicit none(type, external)
      end subroutine unlock_handles
   end interface

contains

   !> Hold every thread that a parallel region of this size will use. Workers may be the host's own,
   !> with its traps. OpenMP gives successive regions the same threads if their size is the same and
   !> not dynamic. Call it before any other hold, so that new workers inherit the host's settings.
   subroutine hold_team(threads, team)
      integer, intent(in) :: threads
      type(team_state), intent(out) :: team
      integer :: me

      allocate (team%members(0:threads - 1))
!$    team%dynamic = omp_get_dynamic()
!$    if (team%dynamic) call omp_set_dynamic(.false.)
      !$omp parallel num_threads(threads) default(shared) private(me)
      me = 0
!$    me = omp_get_thread_num()
      call hold_floats(team%members(me))
      !$omp end parallel
   end subroutine hold_team

   subroutine restore_team(team)
      type(team_state), intent(in) :: team
      integer :: me

      !$omp parallel num_threads(size(team%members)) default(shared) private(me)
      me = 0
!$    me = omp_get_thread_num()
      call restore_floats(team%members(me))
      !$omp end parallel
!$    if (team%dynamic) call omp_set_dynamic(.true.)
   end subroutine restore_team

end module pyplume_host

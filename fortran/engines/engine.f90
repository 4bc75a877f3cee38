!> What every engine is: start it on a case, advance it by blocks of steps, let it go out of scope.
module pyplume_engine
   use pyplume_case, only: case_type
   use pyplume_kinds, only: wp
   use pyplume_packed_state, only: packed_state
   use pyplume_rise_path, only: rise_path
   use pyplume_status, only: status_type
   use pyplume_steps, only: step_block
   implicit none(type, external)
   private
   public :: engine_type

   type, abstract :: engine_type
      type(case_type) :: study  !< Checked before `start`
      integer :: instruction_set = 0  !< One that this processor has
      integer :: threads = 1  !< The results do not depend on it
      integer, allocatable :: refused_steps(:)  !< By source; kept by `note_rise`
   contains
      procedure(start_interface), deferred :: start
      procedure(advance_interface), deferred :: advance
      procedure :: report
      procedure :: keep_state
      procedure, non_overridable :: note_rise
      procedure, non_overridable :: tally
   end type engine_type

   abstract interface
      subroutine start_interface(self, status)
         import :: engine_type, status_type
         implicit none(type, external)
         class(engine_type), intent(inout) :: self
         type(status_type), intent(inout) :: status
      end subroutine start_interface

      subroutine advance_interface(self, steps, fields, status)
         import :: engine_type, status_type, step_block, wp
         implicit none(type, external)
         class(engine_type), intent(inout) :: self
         type(step_block), intent(in) :: steps
         !> Each step's mean by receptor, group, species and step; 0 if it is not active [g m-3]
         real(wp), contiguous, intent(out) :: fields(:, :, :, :)
         type(status_type), intent(inout) :: status
      end subroutine advance_interface
   end interface

contains

   !> What the engine has tallied under a name so far. It stays unallocated if there is no such
   !> tally. An engine that keeps some overrides this, and says what their names and shapes are.
   pure subroutine report(self, name, values)
      class(engine_type), intent(in) :: self
      character(len=*), intent(in) :: name
      real(wp), allocatable, intent(out) :: values(:)
   end subroutine report

   !> List all that one block of steps leaves for the next. Steady plumes leave nothing.
   subroutine keep_state(self, state)
      class(engine_type), intent(inout) :: self
      type(packed_state), intent(inout) :: state
   end subroutine keep_state

   !> Count a step in which a source's rise was refused. Threads may call this at the same time.
   subroutine note_rise(self, source, path)
      class(engine_type), intent(inout) :: self
      integer, intent(in) :: source  !< Its number
      class(rise_path), intent(in) :: path

      if (.not. path%refused) return
      !$omp atomic update
      self%refused_steps(source) = self%refused_steps(source) + 1
   end subroutine note_rise

   !> What `report` gives, or the tally of every engine: "refused_steps", by source.
   pure subroutine tally(self, name, values)
      class(engine_type), intent(in) :: self
      character(len=*), intent(in) :: name
      real(wp), allocatable, intent(out) :: values(:)

      if (name == "refused_steps") then
         values = self%refused_steps
      else
         call self%report(name, values)
      end if
   end subroutine tally

end module pyplume_engine

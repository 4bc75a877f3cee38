!> The checked front end of the engines: fill in a case, start an engine on it, advance it.
module pyplume_model
   use pyplume_case, only: case_type
   use pyplume_engine, only: engine_type
   use pyplume_handles, only: look_up
   use pyplume_instruction_set, only: best_instruction_set
   use pyplume_kinds, only: wp
   use pyplume_particle_engine, only: particle_engine
   use pyplume_plume_engine, only: plume_engine
   use pyplume_puff_engine, only: puff_engine
   use pyplume_removal, only: set_chemistry, set_ground
   use pyplume_setting, only: setting
   use pyplume_similarity_engine, only: similarity_engine
   use pyplume_status, only: bad_argument, bad_handle, status_type
   use pyplume_steps, only: step_block
   use pyplume_wind_field, only: field_grid, field_hour
   implicit none(type, external)
   private
   public :: model_type, find_model

   type :: model_type
      type(case_type) :: study
      class(engine_type), allocatable :: engine
      type(field_hour), allocatable :: field(:)  !< Kept here by callers with plain arrays
   contains
      procedure :: set
      procedure :: set_grid
      procedure :: start
      procedure :: advance
   end type model_type

contains

   subroutine find_model(handle, model, status)
      integer, intent(in) :: handle
      type(model_type), pointer, intent(out) :: model
      type(status_type), intent(inout) :: status
      class(*), pointer :: object

      model => null()
      call look_up(handle, object, status)
      if (status%failed()) return
      select type (object)
      type is (model_type)
         model => object
      class default
         call status%fail(bad_handle, "the handle is not a model's")
      end select
   end subroutine find_model

   !> Change a setting of the physics, or of one source or species.
   subroutine set(self, table, number, given, status)
      class(model_type), intent(inout) :: self
      character(len=*), intent(in) :: table  !< Its name in a scenario
      integer, intent(in) :: number  !< Of the source or species
      type(setting), intent(in) :: given
      type(status_type), intent(inout) :: status

      call status%require(.not. allocated(self%engine), "the model has started")
      if (status%failed()) return
      select case (table)
      case ("physics")
         call self%study%schemes%set(given, status)
      case ("puff")
         call self%study%puff%set(given, status)
      case ("particles")
         call self%study%particles%set(given, status)
      case ("deposition")
         call set_ground(self%study%ground, given, status)
      case ("chemistry")
         call set_chemistry(self%study%chemistry, given, status)
      case ("receptors")
         call self%study%receptors%set(given, status)
      case ("source")
         call status%require(number > 0 .and. number <= size(self%study%sources), "no such source")
         if (.not. status%failed()) call self%study%sources(number)%set(given, status)
      case ("species")
         call status%require(number > 0 .and. number <= size(self%study%species), "no such species")
         if (.not. status%failed()) call self%study%species(number)%set(given, status)
      case default
         call status%fail(bad_argument, "unknown table "//table)
      end select
   end subroutine set

   !> Make the model follow a wind field. Each block of steps must then bring its hours.
   subroutine set_grid(self, grid, status)
      class(model_type), intent(inout) :: self
      type(field_grid), intent(in) :: grid
      type(status_type), intent(inout) :: status

      call status%require(.not. allocated(self%engine), "the model has started")
      if (.not. status%failed()) self%study%grid = grid
   end subroutine set_grid

   subroutine start(self, engine, instruction_set, threads, status)
      class(model_type), intent(inout) :: self
      character(len=*), intent(in) :: engine
      integer, intent(in) :: instruction_set, threads
      type(status_type), intent(inout) :: status
      integer :: best

      best = best_instruction_set()
      call status%require(.not. allocated(self%engine), "the model has started")
      call status%require(instruction_set >= 0 .and. instruction_set <= best, &
                          "this processor lacks that instruction set")
      call status%require(threads > 0, "threads must be at least 1")
      call status%require(engine /= "plume" .or. .not. allocated(self%study%grid), &
                          "a steady plume cannot follow a wind field")
      call self%study%receptors%complete()
      call self%study%check(status)
      if (status%failed()) return
      select case (engine)
      case ("plume")
         if (self%study%schemes%plume == "similarity") then
            allocate (similarity_engine :: self%engine)
         else
            allocate (plume_engine :: self%engine)
         end if
      case ("puff")
         allocate (puff_engine :: self%engine)
      case ("particle")
         allocate (particle_engine :: self%engine)
      case default
         call status%fail(bad_argument, "unknown engine "//engine)
         return
      end select
      self%engine%study = self%study
      self%engine%instruction_set = instruction_set
      self%engine%threads = threads
      allocate (self%engine%refused_steps(size(self%study%sources)), source=0)
      call self%engine%start(status)
      if (status%failed()) deallocate (self%engine)
   end subroutine start

   subroutine advance(self, steps, fields, status)
      class(model_type), intent(inout) :: self
      type(step_block), intent(in) :: steps
      real(wp), contiguous, intent(out) :: fields(:, :, :, :)  !< As the engine's
      type(status_type), intent(inout) :: status

      call status%require(allocated(self%engine), "the model has not started")
      if (status%failed()) return
      call steps%check(self%study, status)
      if (status%failed()) return
      associate (study => self%study)
         call status%require(all(shape(fields) == [size(study%receptors%x), study%group_count, &
                                                   size(study%species), size(steps%active)]), &
                             "fields must be by receptor, group, species and step")
      end associate
      if (.not. status%failed()) call self%engine%advance(steps, fields, status)
   end subroutine advance

end module pyplume_model

! The engines for callers with plain arrays. pyplume_model documents the steps.

!> Begin a model with its receptors, and with sources and species that have their defaults.
subroutine pyplume_model_create(sources, species, groups, x, y, height, elevation, n, handle, &
                                code, message)
   use pyplume_handles, only: register
   use pyplume_kinds, only: wp
   use pyplume_model, only: model_type
   use pyplume_status, only: status_type
   use pyplume_status_out, only: report
   implicit none(type, external)
   integer, intent(in) :: sources, species, groups, n
   real(wp), intent(in) :: x(n), y(n), height(n), elevation(n)
   integer, intent(out) :: handle, code
   character(len=256), intent(out) :: message
   type(model_type), pointer :: model
   class(*), pointer :: object
   type(status_type) :: status
   integer :: stat

   handle = 0
   allocate (model)
   associate (study => model%study, receptors => model%study%receptors)
      study%group_count = groups
      allocate (study%sources(sources), study%species(species), receptors%x(n), receptors%y(n), &
                receptors%height(n), receptors%elevation(n), stat=stat)
      if (stat == 0) then
         receptors%x = x
         receptors%y = y
         receptors%height = height
         receptors%elevation = elevation
      end if
   end associate
   call status%check_allocation(stat, "the case")
   if (status%failed()) then
      deallocate (model)
   else
      object => model
      call register(object, handle)
   end if
   call report(status, code, message)
end subroutine pyplume_model_create

!> Change one setting, to a word or to the first `count` numbers.
subroutine pyplume_model_set(handle, table, number, key, word, numbers, n, count, code, message)
   use pyplume_kinds, only: wp
   use pyplume_model, only: find_model, model_type
   use pyplume_setting, only: setting
   use pyplume_status, only: status_type
   use pyplume_status_out, only: report
   implicit none(type, external)
   integer, intent(in) :: handle, number, n, count
   character(len=*), intent(in) :: table, key, word
   real(wp), intent(in) :: numbers(n)
   integer, intent(out) :: code
   character(len=256), intent(out) :: message
   type(model_type), pointer :: model
   type(setting) :: given
   type(status_type) :: status

   given%key = key
   given%word = word
   given%numbers = numbers(:min(count, n))
   call find_model(handle, model, status)
   if (.not. status%failed()) call model%set(table, number, given, status)
   call report(status, code, message)
end subroutine pyplume_model_set

subroutine pyplume_model_start(handle, engine, instruction_set, threads, code, message)
   use pyplume_model, only: find_model, model_type
   use pyplume_status, only: status_type
   use pyplume_status_out, only: report
   implicit none(type, external)
   !f2py threadsafe
   integer, intent(in) :: handle, instruction_set, threads
   character(len=*), intent(in) :: engine
   integer, intent(out) :: code
   character(len=256), intent(out) :: message
   type(model_type), pointer :: model
   type(status_type) :: status

   call find_model(handle, model, status)
   if (.not. status%failed()) call model%start(engine, instruction_set, threads, status)
   call report(status, code, message)
end subroutine pyplume_model_start

!> Advance by a block of steps. The rows of `weather` are those of pyplume_weather_columns.
subroutine pyplume_model_advance(handle, duration, active, weather, tower, rate, exit_velocity, &
                                 exit_temperature, exit_temperature_excess, fields, columns, &
                                 levels, sources, receptors, groups, species, n, code, message)
   use pyplume_kinds, only: wp
   use pyplume_model, only: find_model, model_type
   use pyplume_status, only: status_type
   use pyplume_status_out, only: report
   use pyplume_steps, only: step_block
   use pyplume_tower_level, only: tower_from_columns
   use pyplume_weather_hour, only: hour_from_columns, weather_column_count
   implicit none(type, external)
   !f2py threadsafe
   integer, intent(in) :: handle, columns, levels, sources, receptors, groups, species, n
   real(wp), intent(in) :: duration
   integer, intent(in) :: active(n)
   real(wp), intent(in) :: weather(columns, n), rate(species, sources, n)
   real(wp), intent(in) :: tower(6, levels, n)  !< As `tower_level`; NaN where there is none
   real(wp), intent(in) :: exit_velocity(sources, n), exit_temperature(sources, n)
   real(wp), intent(in) :: exit_temperature_excess(sources, n)
   real(wp), intent(inout) :: fields(receptors, groups, species, n)
   integer, intent(out) :: code
   character(len=256), intent(out) :: message
   type(model_type), pointer :: model
   type(step_block) :: steps
   type(status_type) :: status
   integer :: i

   call find_model(handle, model, status)
   call status%require(columns == weather_column_count, "the weather has other columns")
   if (.not. status%failed()) then
      steps%duration = duration
      steps%active = active /= 0
      steps%weather = [(hour_from_columns(weather(:, i)), i=1, n)]
      allocate (steps%tower(n))
      do i = 1, n
         steps%tower(i) = tower_from_columns(tower(:, :, i))
      end do
      steps%rate = rate
      allocate (steps%outlet(sources, n))
      steps%outlet%exit_velocity = exit_velocity
      steps%outlet%exit_temperature = exit_temperature
      steps%outlet%exit_temperature_excess = exit_temperature_excess
      call move_alloc(model%field, steps%field)
      call model%advance(steps, fields, status)
      call move_alloc(steps%field, model%field)
   end if
   call report(status, code, message)
end subroutine pyplume_model_advance

!> One of the engine's tallies, which must have `n` values; `found` is 0 if it keeps no such one.
subroutine pyplume_model_report(handle, name, n, values, found, code, message)
   use pyplume_kinds, only: wp
   use pyplume_model, only: find_model, model_type
   use pyplume_status, only: status_type
   use pyplume_status_out, only: report
   implicit none(type, external)
   integer, intent(in) :: handle, n
   character(len=*), intent(in) :: name
   real(wp), intent(out) :: values(n)
   integer, intent(out) :: found, code
   character(len=256), intent(out) :: message
   type(model_type), pointer :: model
   type(status_type) :: status
   real(wp), allocatable :: tally(:)

   call find_model(handle, model, status)
   if (.not. status%failed()) call status%require(allocated(model%engine), "it has not started")
   if (.not. status%failed()) call model%engine%tally(name, tally)
   found = merge(1, 0, allocated(tally))
   if (allocated(tally)) then
      call status%require(size(tally) == n, "the tally "//name//" has another length")
      if (.not. status%failed()) values = tally
   end if
   call report(status, code, message)
end subroutine pyplume_model_report

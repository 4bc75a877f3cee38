! The wind field for callers with plain arrays. pyplume_wind_model documents the steps.

!> The quantities of an observation, in order.
subroutine pyplume_wind_quantities(names)
   use pyplume_observations, only: observation_names
   implicit none(type, external)
   character(len=512), intent(out) :: names

   names = observation_names
end subroutine pyplume_wind_quantities

!> The last index of `ground`: elevation, roughness, water (1 or 0), albedo, Bowen ratio, the soil's
!> share of heat, man-made heat, longitude and latitude.
subroutine pyplume_wind_create(corner, spacing, faces, ground, land_use, nx, ny, face_count, &
                               handle, code, message)
   use pyplume_handles, only: register
   use pyplume_kinds, only: wp
   use pyplume_status, only: status_type
   use pyplume_status_out, only: report
   use pyplume_wind_domain, only: ground_cell
   use pyplume_wind_model, only: wind_model
   implicit none(type, external)
   integer, intent(in) :: nx, ny, face_count
   real(wp), intent(in) :: corner(2), spacing, faces(face_count), ground(nx, ny, 9)
   integer, intent(in) :: land_use(nx, ny)
   integer, intent(out) :: handle, code
   character(len=256), intent(out) :: message
   type(wind_model), pointer :: model
   class(*), pointer :: object
   type(status_type) :: status
   integer :: i, j

   allocate (model)
   model%domain%grid%nx = nx
   model%domain%grid%ny = ny
   model%domain%grid%nz = face_count - 1
   model%domain%grid%corner = corner
   model%domain%grid%spacing = spacing
   allocate (model%domain%grid%faces(0:face_count - 1), source=faces)
   allocate (model%domain%grid%leaf_area(nx, ny), source=0.0_wp)
   model%domain%grid%elevation = ground(:, :, 1)
   model%domain%grid%roughness = ground(:, :, 2)
   model%domain%grid%land_use = land_use
   allocate (model%domain%ground(nx, ny), model%domain%sites(0), model%domain%soundings(0))
   do j = 1, ny
      do i = 1, nx
         model%domain%ground(i, j) = ground_cell(ground(i, j, 3) /= 0, ground(i, j, 4), &
                                                 ground(i, j, 5), ground(i, j, 6), &
                                                 ground(i, j, 7), &
                                                 ground(i, j, 8), ground(i, j, 9))
      end do
   end do
   object => model
   call register(object, handle)
   call report(status, code, message)
end subroutine pyplume_wind_create

!> Change one setting, to a word or to the first `count` numbers. Besides those of `[windfield]`:
!> "site" adds one (kind, x, y, two heights, and 1 or 0 for `southern`), and "columns" gives x and
!> y of each column of a weather model.
subroutine pyplume_wind_set(handle, key, word, numbers, n, count, code, message)
   use pyplume_kinds, only: wp
   use pyplume_observations, only: site
   use pyplume_setting, only: setting
   use pyplume_status, only: status_type
   use pyplume_status_out, only: report
   use pyplume_wind_model, only: find_wind_model, wind_model
   implicit none(type, external)
   integer, intent(in) :: handle, n, count
   character(len=*), intent(in) :: key, word
   real(wp), intent(in) :: numbers(n)
   integer, intent(out) :: code
   character(len=256), intent(out) :: message
   type(wind_model), pointer :: model
   type(setting) :: given
   type(status_type) :: status
   type(site) :: added
   real(wp) :: own(6)

   given%key = key
   given%word = word
   given%numbers = numbers(:min(count, n))
   call find_wind_model(handle, model, status)
   if (.not. status%failed()) then
      call status%require(.not. model%has_started(), "the wind model has started")
   end if
   if (.not. status%failed()) then
      if (key == "site") then
         own = 0
         call given%fill(own, status)
         added = site(nint(own(1)), own(2:3), own(4), own(5), own(6) /= 0)
         if (.not. status%failed()) model%domain%sites = [model%domain%sites, added]
      else if (key == "columns") then
         model%domain%columns = reshape(given%numbers, [2, size(given%numbers)/2])
      else
         call model%set(given, status)
      end if
   end if
   call report(status, code, message)
end subroutine pyplume_wind_set

!> Add a sounding. `levels` holds its ascents one after another, each `counts` long: the height
!> above the ground, the wind's speed and direction, and the temperature.
subroutine pyplume_wind_add_sounding(handle, place, times, counts, levels, ascents, n, code, &
                                     message)
   use pyplume_ascent, only: new_ascent, sounding
   use pyplume_kinds, only: wp
   use pyplume_status, only: status_type
   use pyplume_status_out, only: report
   use pyplume_wind_model, only: find_wind_model, wind_model
   implicit none(type, external)
   integer, intent(in) :: handle, ascents, n
   real(wp), intent(in) :: place(2), times(ascents), levels(n, 4)
   integer, intent(in) :: counts(ascents)
   integer, intent(out) :: code
   character(len=256), intent(out) :: message
   type(wind_model), pointer :: model
   type(sounding), allocatable :: grown(:)
   type(status_type) :: status
   integer :: m, a, b, last

   call find_wind_model(handle, model, status)
   call status%require(all(counts > 0) .and. sum(counts) == n, &
                       "the counts do not add up to the levels")
   if (.not. status%failed()) then
      call status%require(.not. model%has_started(), "the wind model has started")
   end if
   if (.not. status%failed()) then
      last = size(model%domain%soundings) + 1
      allocate (grown(last))
      grown(:last - 1) = model%domain%soundings
      grown(last)%place = place
      allocate (grown(last)%ascents(ascents))
      b = 0
      do m = 1, ascents
         a = b + 1
         b = b + counts(m)
         grown(last)%ascents(m) = new_ascent(times(m), levels(a:b, 1), levels(a:b, 2), &
                                             levels(a:b, 3), levels(a:b, 4))
      end do
      call move_alloc(grown, model%domain%soundings)
   end if
   call report(status, code, message)
end subroutine pyplume_wind_add_sounding

!> Start the model; or, if it has started, take it back to before its first hour.
subroutine pyplume_wind_start(handle, instruction_set, threads, code, message)
   use pyplume_status, only: status_type
   use pyplume_status_out, only: report
   use pyplume_wind_model, only: find_wind_model, wind_model
   implicit none(type, external)
   integer, intent(in) :: handle, instruction_set, threads
   integer, intent(out) :: code
   character(len=256), intent(out) :: message
   type(wind_model), pointer :: model
   type(status_type) :: status

   call find_wind_model(handle, model, status)
   if (.not. status%failed()) then
      if (model%has_started()) then
         call model%forget()
      else
         call model%start(instruction_set, threads, status)
      end if
   end if
   call report(status, code, message)
end subroutine pyplume_wind_start

!> Keep a record of the weather model in slot 1 or 2. The last index of `levels`: the height above
!> the model's ground, pressure, temperature, wind speed and direction, and humidity.
subroutine pyplume_wind_set_record(handle, slot, levels, precipitation, nz, n, code, message)
   use pyplume_kinds, only: wp
   use pyplume_status, only: status_type
   use pyplume_status_out, only: report
   use pyplume_weather_model, only: new_model_column
   use pyplume_wind_model, only: find_wind_model, wind_model
   implicit none(type, external)
   integer, intent(in) :: handle, slot, nz, n
   real(wp), intent(in) :: levels(nz, n, 6), precipitation(n)
   integer, intent(out) :: code
   character(len=256), intent(out) :: message
   type(wind_model), pointer :: model
   type(status_type) :: status
   integer :: m

   call find_wind_model(handle, model, status)
   if (.not. status%failed()) then
      call status%require(model%has_started(), "the wind model has not started")
   end if
   if (.not. status%failed()) then
      call status%require(n == size(model%domain%columns, 2) .and. any(slot == [1, 2]), &
                          "no such slot, or other columns")
   end if
   if (.not. status%failed()) then
      if (.not. allocated(model%records)) allocate (model%records(n, 2))
      do m = 1, n
         model%records(m, slot) = new_model_column(model%domain%middles, levels(:, m, 1), &
                                                   levels(:, m, 2), &
                                                   levels(:, m, 3), levels(:, m, 4), &
                                                   levels(:, m, 5), &
                                                   levels(:, m, 6), precipitation(m))
      end do
   end if
   call report(status, code, message)
end subroutine pyplume_wind_set_record

!> Compute an hour. `clock` is the time, day and hour of `hour_inputs`, and the first `count` of
!> `observed` are the sites'. `slots` hold the model's records before and after, or are 0, and
!> `share` is the later one's. The last index of `layered` and `surface` follows `field_hour`.
subroutine pyplume_wind_advance(handle, clock, observed, count, slots, share, layered, surface, &
                                n, nx, ny, nz, divergence, cycles, code, message)
   use pyplume_diagnosis, only: hour_inputs
   use pyplume_kinds, only: sp, wp
   use pyplume_observations, only: observation_of
   use pyplume_status, only: status_type
   use pyplume_status_out, only: report
   use pyplume_weather_model, only: blend
   use pyplume_wind_model, only: find_wind_model, wind_model
   implicit none(type, external)
   !f2py threadsafe
   integer, intent(in) :: handle, count, slots(2), n, nx, ny, nz
   real(wp), intent(in) :: clock(3), observed(16, n), share
   real(sp), intent(inout) :: layered(nx, ny, nz, 4), surface(nx, ny, 11)
   real(wp), intent(out) :: divergence
   integer, intent(out) :: cycles, code
   character(len=256), intent(out) :: message
   type(wind_model), pointer :: model
   type(hour_inputs) :: now
   type(status_type) :: status
   integer :: m

   divergence = 0
   cycles = 0
   now%time = clock(1)
   now%day = clock(2)
   now%hour = clock(3)
   now%observed = [(observation_of(observed(:, m)), m=1, min(count, n))]
   call find_wind_model(handle, model, status)
   if (.not. status%failed()) then
      call status%require(all([nx, ny, nz] == [model%domain%grid%nx, model%domain%grid%ny, &
                                               model%domain%grid%nz]), &
                          "the arrays have another shape than the grid")
      call status%require(all(slots == 0) .or. (all(slots == 1 .or. slots == 2) &
                                                .and. allocated(model%records)), &
                          "no such slot")
   end if
   if (.not. status%failed() .and. slots(1) > 0) then
      allocate (now%columns(size(model%records, 1)))
      do m = 1, size(now%columns)
         call status%require(allocated(model%records(m, slots(1))%u) &
                             .and. allocated(model%records(m, slots(2))%u), &
                             "a model column has no level above its ground")
         if (.not. status%failed()) then
            now%columns(m) = blend(model%records(m, slots(1)), model%records(m, slots(2)), share)
         end if
      end do
   end if
   if (.not. status%failed()) call model%advance(now, status)
   if (.not. status%failed()) then
      if (model%domain%settings%divergence_method == "multigrid") then
         divergence = model%greatest_divergence()
      end if
      cycles = model%cycles
      layered(:, :, :, 1) = model%field%u
      layered(:, :, :, 2) = model%field%v
      layered(:, :, :, 3) = model%field%w
      layered(:, :, :, 4) = model%field%temperature
      surface(:, :, 1) = model%field%friction_velocity
      surface(:, :, 2) = model%field%convective_velocity
      surface(:, :, 3) = model%field%obukhov_length
      surface(:, :, 4) = model%field%mixing_height
      surface(:, :, 5) = model%field%stability_class
      surface(:, :, 6) = model%field%surface_temperature
      surface(:, :, 7) = model%field%pressure
      surface(:, :, 8) = model%field%relative_humidity
      surface(:, :, 9) = model%field%solar_radiation
      surface(:, :, 10) = model%field%precipitation
      surface(:, :, 11) = model%field%frozen_precipitation
   end if
   call report(status, code, message)
end subroutine pyplume_wind_advance

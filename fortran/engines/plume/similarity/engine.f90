!> The steady plume in profiles of wind and turbulence. Each hour stands alone.
module pyplume_similarity_engine
   use pyplume_dividing_streamline, only: new_streamline_table, streamline_table
   use pyplume_engine, only: engine_type
   use pyplume_instruction_set, only: avx2, avx512, sse2
   use pyplume_kernels_avx2, only: sum_avx2 => sum_similarity_plumes
   use pyplume_kernels_avx512, only: sum_avx512 => sum_similarity_plumes
   use pyplume_kernels_plain, only: sum_plain => sum_similarity_plumes
   use pyplume_kernels_sse2, only: sum_sse2 => sum_similarity_plumes
   use pyplume_kinds, only: is_set, sp, wp
   use pyplume_receptor_kinds, only: new_patches_by_kind
   use pyplume_receptor_tiles, only: lanes, receptor_patch
   use pyplume_similarity_plume, only: make_similarity_plume, similarity_plume
   use pyplume_similarity_profiles, only: boundary_layer, new_boundary_layer
   use pyplume_source, only: area_kind, source_type
   use pyplume_source_rise, only: new_source_rise, source_rise
   use pyplume_status, only: status_type
   use pyplume_steps, only: step_block
   use pyplume_surface_layer, only: friction_velocity_of, surface_constants
   use pyplume_urban_layer, only: add_heat_island
   use pyplume_weather_hour, only: weather_hour
   implicit none(type, external)
   private
   public :: similarity_engine

   type, extends(engine_type) :: similarity_engine
      private
      type(source_rise) :: rises
      type(receptor_patch), allocatable :: patches(:)
      real(sp), allocatable :: reach(:, :, :)  !< The distances that count, by source and patch [m]
      real(wp), allocatable :: populations(:)  !< One boundary layer for each; 0 is the country
      integer, allocatable :: layer_of(:)  !< By source
      procedure(sum_plain), pointer, nopass :: sum_plumes => null()
   contains
      procedure :: start
      procedure :: advance
   end type similarity_engine

   !> What the plumes of one step have in common.
   type :: step_air
      type(boundary_layer), allocatable :: layers(:)
      type(streamline_table), allocatable :: streamlines(:)
      type(similarity_plume), allocatable :: plumes(:)
   end type step_air

contains

   subroutine start(self, status)
      class(similarity_engine), intent(inout) :: self
      type(status_type), intent(inout) :: status
      integer :: s, p, stat

      associate (study => self%study, sources => self%study%sources, &
                 terrain => self%study%schemes%terrain)
         call status%require(terrain == "flat" .or. terrain == "dividing_streamline", &
                             "the similarity plume has no terrain scheme "//terrain)
         do s = 1, size(sources)
            call status%require(.not. allocated(sources(s)%building_height), &
                                "the similarity plume has no building wakes")
         end do
         call new_source_rise(study%schemes, self%rises, status)
         call new_patches_by_kind(study%receptors, terrain == "flat", self%patches, status)
         if (status%failed()) return
         allocate (self%reach(2, size(sources), size(self%patches)), self%layer_of(size(sources)), &
                   self%populations(0), stat=stat)
         call status%check_allocation(stat, "the sources' distances")
         if (status%failed()) return
         do s = 1, size(sources)
            if (all(self%populations /= sources(s)%population)) then
               self%populations = [self%populations, sources(s)%population]
            end if
            self%layer_of(s) = findloc(self%populations, sources(s)%population, 1)
            do p = 1, size(self%patches)
               self%reach(:, s, p) = distances_that_count(sources(s), self%patches(p))
            end do
         end do
      end associate
      select case (self%instruction_set)
      case (avx512)
         self%sum_plumes => sum_avx512
      case (avx2)
         self%sum_plumes => sum_avx2
      case (sse2)
         self%sum_plumes => sum_sse2
      case default
         self%sum_plumes => sum_plain
      end select
   end subroutine start

   !> A receptor whose distance downwind is under a quarter of its radius is beside the plume,
   !> unless the source itself is wide.
   pure function distances_that_count(source, patch) result(range)
      type(source_type), intent(in) :: source
      type(receptor_patch), intent(in) :: patch
      real(sp) :: range(2)
      real(wp) :: centre(2), radius, nearest, farthest
      integer :: i

      centre = [source%x, source%y]
      radius = 0
      if (source%kind == area_kind) then
         centre = [source%outline(1)%x(1), source%outline(1)%y(1)]
         do i = 1, size(source%outline)
            radius = max(radius, maxval(hypot(source%outline(i)%x - centre(1), &
                                              source%outline(i)%y - centre(2))))
         end do
      end if
      call patch%distances_from(centre, nearest, farthest)
      nearest = nearest - radius
      if (nearest < 8*source%sigma_y) nearest = 0
      range = real([nearest/4, farthest + radius], sp)
   end function distances_that_count

   subroutine advance(self, steps, fields, status)
      class(similarity_engine), intent(inout) :: self
      type(step_block), intent(in) :: steps
      real(wp), contiguous, intent(out) :: fields(:, :, :, :)
      type(status_type), intent(inout) :: status
      integer, parameter :: at_once = 32  ! Steps whose air stays in the cache
      type(step_air) :: air(at_once)
      integer :: first, last, step, patch

      do step = 1, size(steps%active)
         if (.not. steps%active(step)) cycle
         associate (hour => steps%weather(step))
            call status%require(all(is_set([hour%friction_velocity, hour%obukhov_length, &
                                            hour%roughness])), &
                                "the similarity plume needs u*, L and the roughness length")
            if (status%failed()) return
            call status%require(hour%roughness > 0, "roughness must be above 0")
         end associate
      end do
      if (status%failed()) return

      ! Each value is one thread's sum over the sources in order, whatever the number of threads.
      !$omp parallel num_threads(self%threads) default(shared) private(first, last, step, patch)
      do first = 1, size(steps%active), at_once
         last = min(first + at_once - 1, size(steps%active))
         !$omp do schedule(dynamic)
         do step = first, last
            if (steps%active(step)) call prepare_step(self, steps, step, air(step - first + 1))
         end do
         !$omp do collapse(2) schedule(dynamic)
         do step = first, last
            do patch = 1, size(self%patches)
               if (steps%active(step)) then
                  call fill_patch(self, air(step - first + 1), steps%rate(:, :, step), patch, &
                                  fields(:, :, :, step))
               else if (patch == 1) then
                  fields(:, :, :, step) = 0
               end if
            end do
         end do
      end do
      !$omp end parallel
   end subroutine advance

   subroutine prepare_step(engine, steps, step, air)
      type(similarity_engine), intent(inout) :: engine
      type(step_block), intent(in) :: steps
      integer, intent(in) :: step
      type(step_air), intent(inout) :: air
      type(weather_hour) :: hour
      logical :: fading
      integer :: k, s

      associate (study => engine%study, towns => size(engine%populations))
         if (.not. allocated(air%layers)) then
            allocate (air%layers(towns), air%streamlines(towns), air%plumes(size(study%sources)))
         end if
         hour = steps%weather(step)
         if (hour%wind_speed == 0) then  ! A calm that is run has the minimum wind
            hour%wind_speed = study%schemes%minimum_wind_speed
            hour%friction_velocity = friction_velocity_of(hour%wind_speed, &
                                                          max(hour%wind_height, 7*hour%roughness), &
                                                          hour%roughness, hour%obukhov_length, &
                                                          surface_constants())
         end if
         fading = study%schemes%turbulence_above_tower == "fading"
         if (allocated(steps%tower)) then
            call new_boundary_layer(hour, air%layers(1), steps%tower(step), fading)
         else
            call new_boundary_layer(hour, air%layers(1), fading=fading)
         end if
         do k = towns, 1, -1
            if (k > 1) air%layers(k) = air%layers(1)
            if (engine%populations(k) > 0) then
               call add_heat_island(air%layers(k), engine%populations(k), &
                                    study%schemes%urban_roughness)
            end if
            if (air%layers(k)%stable .and. study%schemes%terrain /= "flat") then
               call new_streamline_table(air%layers(k)%profile, air%streamlines(k))
            end if
         end do
         do s = 1, size(study%sources)
            air%plumes(s)%emits = .false.
            if (all(steps%rate(:, s, step) == 0)) cycle
            call make_similarity_plume(study%schemes, engine%rises, study%sources(s), &
                                       steps%outlet(s, step), hour, &
                                       air%layers(engine%layer_of(s)), air%plumes(s))
            call engine%note_rise(s, air%plumes(s)%path)
         end do
      end associate
   end subroutine prepare_step

   subroutine fill_patch(engine, air, rate, number, field)
      type(similarity_engine), intent(in) :: engine
      type(step_air), intent(in) :: air
      real(wp), intent(in) :: rate(:, :)
      integer, intent(in) :: number  !< Of the patch
      real(wp), contiguous, intent(inout) :: field(:, :, :)  !< By receptor, group and species
      real(wp), allocatable :: total(:, :, :)

      associate (patch => engine%patches(number))
         allocate (total(lanes*patch%tile_count, size(field, 2), size(field, 3)))
         call engine%sum_plumes(engine%study, air%plumes, rate, air%layers, air%streamlines, &
                                engine%layer_of, patch, engine%reach(:, :, number), total)
         call patch%store_all(total, field)
      end associate
   end subroutine fill_patch

end module pyplume_similarity_engine

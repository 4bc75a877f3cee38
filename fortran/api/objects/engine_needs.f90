!> Refuses a linking program the settings that its engine would have to ignore. A scenario's are
!> refused when it is read, in messages that name the file and the source.
module pyplume_engine_needs
   use pyplume_case, only: case_type
   use pyplume_kinds, only: is_set
   use pyplume_presets, only: beyond_profiles, class_settings, terrain_schemes
   use pyplume_source, only: stack_kind
   use pyplume_status, only: status_type
   use pyplume_words, only: place_in
   implicit none(type, external)
   private
   public :: check_engine_needs

contains

   pure subroutine check_engine_needs(study, engine, given, status)
      type(case_type), intent(in) :: study
      character(len=*), intent(in) :: engine, given  !< The settings as the presets take them
      type(status_type), intent(inout) :: status
      character(len=64) :: terrains

      associate (physics => study%schemes, sources => study%sources, species => study%species)
         terrains = terrain_schemes(engine, physics%plume)
         call status%require(place_in(trim(terrains), physics%terrain) > 0, &
                             "physics.terrain: this engine has only: "//terrains)
         call status%require(physics%rise == "vdi3782" &
                             .or. .not. any(is_set(sources%heat_emission)), &
                             'source.heat_emission: only physics.rise = "vdi3782" takes it')
         if (engine == "plume") then
            call status%require(physics%plume == "classes" .or. class_settings(given) == "", &
                                'physics.plume = "classes" is needed for'//class_settings(given))
            call status%require(.not. any(species%removal%deposits()) &
                                .and. index(given, " chemistry.") == 0, &
                                "a plume has no deposition or chemistry: use puffs")
            call status%require(.not. any(sources%buoyant_line &
                                          .or. (sources%kind == stack_kind &
                                                .and. sources%sigma_y + sources%sigma_z > 0)), &
                                "a plume has no buoyant lines, and no stack with sigmas: use puffs")
         else
            call status%require(.not. physics%fumigation .and. physics%ground_reflection == 1, &
                                "only a plume has physics.fumigation and ground_reflection")
         end if
         if (engine == "puff" .and. study%puff%dispersion == "profiles") then
            call status%require(class_settings(given) == "" .and. beyond_profiles(given) == "", &
                                'puff.dispersion = "curves" is needed for' &
                                //trim(class_settings(given))//beyond_profiles(given))
         end if
      end associate
      call check_particles(study, engine, given, status)
   end subroutine check_engine_needs

   pure subroutine check_particles(study, engine, given, status)
      type(case_type), intent(in) :: study
      character(len=*), intent(in) :: engine, given
      type(status_type), intent(inout) :: status
      logical :: buildings
      integer :: s

      associate (sources => study%sources, species => study%species)
         if (engine == "particle") then
            if (allocated(study%particles%profiles)) call check_profiles(study, given, status)
            buildings = any([(allocated(sources(s)%building_height), s=1, size(sources))])
            call status%require(.not. (buildings .or. any(sources%buoyant_line)) &
                                .and. index(given, " chemistry.") == 0, &
                                "particles have no buildings, buoyant lines or chemistry")
            call status%require(max(maxval(sources%height + sources%depth), maxval( &
                                    study%receptors%height)) <= maxval(study%particles%levels), &
                                "a source or a receptor is above the highest of particles.levels")
         else
            call status%require(all(species%removal%settling_velocity == 0 &
                                    .and. species%part_of == 0 &
                                    .and. species%converts_to == 0) &
                                .and. all(sources%depth == 0 .and. sources%rise_time == 0), &
                                "only particles have settling_velocity, part_of, converts_to, " &
                                //"depth and rise_time")
         end if
      end associate
   end subroutine check_particles

   pure subroutine check_profiles(study, given, status)
      type(case_type), intent(in) :: study
      character(len=*), intent(in) :: given
      type(status_type), intent(inout) :: status
      character(len=*), parameter :: table = " particles.profiles.", axes = "uvw"
      character(len=1) :: axis
      integer :: i

      do i = 1, 3
         axis = axes(i:i)
         call status%require(index(given, table//"sigma_"//axis) > 0 &
                             .and. index(given, table//"time_"//axis) > 0, &
                             "particles.profiles needs sigma_"//axis//" and time_"//axis)
      end do
      call status%require((index(given, table//"wind_speed") > 0) .neqv. allocated(study%grid), &
                          "give particles.profiles.wind_speed or a field, and not both")
   end subroutine check_profiles

end module pyplume_engine_needs

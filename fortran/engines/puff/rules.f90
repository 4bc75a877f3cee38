!> What the puffs of every source obey, and the weather as they see it.
module pyplume_puff_rules
   use pyplume_atmosphere, only: atmosphere, column_ground
   use pyplume_case, only: case_type
   use pyplume_dry_deposition, only: ground_cover, surface_depletion
   use pyplume_kinds, only: is_set, sp, wp
   use pyplume_profile_table, only: sigma_v, sigma_w
   use pyplume_puff, only: birth, puff
   use pyplume_puff_growth, only: growth_rules
   use pyplume_puff_layers, only: layer_store
   use pyplume_puff_profiles, only: filled_air, survey_air
   use pyplume_source_rise, only: source_rise
   use pyplume_surface_layer, only: convective_velocity
   use pyplume_weather_hour, only: is_stable, weather_hour
   implicit none(type, external)
   private
   public :: puff_rules, local_air, flat_ground, chopped_ground, plume_path

   integer, parameter :: flat_ground = 0, chopped_ground = 1, plume_path = 2

   type :: puff_rules
      type(growth_rules) :: growth
      type(source_rise) :: rise
      integer :: terrain = plume_path
      logical :: gridded = .false.  !< There is a wind field
      logical :: profiles = .false.  !< Puffs live in the similarity plume's boundary layer
      logical :: large_eddies = .true.  !< They keep sigma_y growing there by day
      logical :: separate_puffs = .false.  !< There are no slugs at all
      logical :: all_slugs = .false.
      logical :: deposits = .false., reacts = .false., loses = .false.  !< Any species
      logical :: raised_receptors = .false.  !< Any that could see mass above a lid
      real(wp) :: line_direction(2) = [1, 0]  !< Of the buoyant lines
      real(wp), allocatable :: line_corners(:, :)  !< All of theirs, as x and y [m]
   end type puff_rules

   !> One column's weather in one step, with what follows from it for every puff there.
   type :: local_air
      integer :: step = 0, column = 0
      type(weather_hour) :: hour
      type(column_ground) :: ground
      logical :: stable = .false.  !< So that there is no lid
      type(layer_store) :: layers  !< With profiles, of which this column's is in `slot`
      integer :: slot = 0
      logical :: calm = .false.  !< For the puff whose wind was last found
      type(filled_air) :: filled  !< By that puff, with profiles
      real(wp), allocatable :: dry_velocity(:)  !< By species [m s-1]
      real(wp), allocatable :: depletion(:)  !< At the foot of a well-mixed puff
      real(wp), allocatable :: washout(:)  !< [s-1]
   contains
      procedure :: move_to
      procedure :: find_wind
      procedure :: find_wind_in_profiles
   end type local_air

contains

   pure subroutine move_to(self, study, rules, sky, step, column)
      class(local_air), intent(inout) :: self
      type(case_type), intent(in) :: study
      type(puff_rules), intent(in) :: rules
      class(atmosphere), intent(in) :: sky
      integer, intent(in) :: step, column
      type(ground_cover) :: cover

      if (step == self%step .and. column == self%column) return
      self%step = step
      self%column = column
      self%hour = sky%hour_in(step, column)
      self%ground = sky%ground_in(column)
      cover = study%ground
      if (self%ground%land_use /= 0) cover%water = self%ground%water
      if (is_set(self%ground%leaf_area)) cover%leaf_area_index = self%ground%leaf_area
      associate (hour => self%hour, settings => study%puff, removal => study%species%removal)
         hour%mixing_height = min(max(hour%mixing_height, settings%lowest_mixing_height), &
                                  settings%highest_mixing_height)
         ! Without u* and L only the sign of L is ever needed.
         if (.not. is_set(hour%friction_velocity)) hour%friction_velocity = 0
         if (.not. is_set(hour%obukhov_length) .or. hour%obukhov_length == 0) then
            hour%obukhov_length = merge(1, -1, hour%stability_class >= 5)
         end if
         self%stable = is_stable(hour)
         if (rules%profiles) then
            call self%layers%fetch(study, sky, step, column, hour, self%slot)
            self%stable = self%layers%held(self%slot)%layer%stable
            hour%mixing_height = self%layers%held(self%slot)%layer%lid
         end if
         hour%convective_velocity = convective_velocity(hour%friction_velocity, &
                                                        hour%obukhov_length, hour%mixing_height)
         self%dry_velocity = removal%dry_velocity(cover, hour)
         self%depletion = surface_depletion(self%dry_velocity, hour)
         self%washout = removal%washout_rate(hour)
      end associate
   end subroutine move_to

   !> The wind that carries a puff, and whether that is a calm. A station's calm has no profile.
   pure subroutine find_wind(self, rules, sky, p, release_height, wind, start)
      class(local_air), intent(inout) :: self
      type(puff_rules), intent(in) :: rules
      class(atmosphere), intent(in) :: sky
      type(puff), intent(in) :: p
      real(wp), intent(in) :: release_height  !< [m]
      real(wp), intent(out) :: wind(2)  !< Toward x and y [m s-1]
      type(birth), intent(in), optional :: start  !< If it may still be rising
      real(wp) :: layer(2), height

      if (rules%profiles) then
         call self%find_wind_in_profiles(rules, p, 0.0_wp, wind)
         return
      end if
      associate (settings => rules%growth%settings)
         layer = p%layer(capped=.not. self%stable)
         if (present(start)) then
            if (start%gradual .and. p%travel < start%rise_distance) then  ! The next step
               layer = start%start_height + [-1, 1]*sqrt(p%variance(2)) &
                       + [start%rise_at(real(p%travel, sp)), &
                          start%rise_at(real(p%travel + settings%step, sp))]
            end if
         end if
         self%calm = self%hour%wind_speed < settings%calm_speed
         height = max(release_height, settings%lowest_wind_height)
         if (self%calm) height = self%hour%wind_height
         wind = sky%transport_wind(self%step, self%column, height, layer)
         if (rules%gridded) self%calm = sum(wind**2) < settings%calm_speed**2
      end associate
   end subroutine find_wind

   !> The mean over the air that a puff fills. In a calm that air has at least the least turbulence.
   pure subroutine find_wind_in_profiles(self, rules, p, ahead, wind, start)
      class(local_air), intent(inout) :: self
      type(puff_rules), intent(in) :: rules
      type(puff), intent(in) :: p
      real(wp), intent(out) :: wind(2)  !< Toward x and y [m s-1]
      real(wp), intent(in) :: ahead  !< The middle of its next leg, from now [s]
      type(birth), intent(in), optional :: start  !< If it may still be rising
      real(wp), parameter :: stillest = 0.011_wp  ! A profile never has less wind [m s-1]
      real(wp) :: height, rise, rise_variance, least(2)

      height = p%height
      rise_variance = p%rise_variance
      if (present(start)) then
         if (start%rise_distance > 0) then
            rise = start%rise_at(real(p%travel*(1 + ahead/max(p%age, ahead, 1.0_wp)), sp))
            height = start%start_height + rise
            rise_variance = (start%spread_per_rise*rise)**2
         end if
      end if
      self%filled = survey_air(self%layers%held(self%slot)%layer, p, height, rise_variance, ahead)
      wind = self%filled%velocity
      if (sum(wind**2) < stillest**2) wind = 0
      self%calm = sum(wind**2) < rules%growth%settings%calm_speed**2
      if (.not. self%calm) return
      least = rules%growth%least_turbulence(self%ground%water, self%hour%stability_class)
      self%filled%means([sigma_v, sigma_w]) = max(self%filled%means([sigma_v, sigma_w]), least)
   end subroutine find_wind_in_profiles

end module pyplume_puff_rules

!> What the puffs of every source obey, and the weather as they see it.
module pyplume_puff_rules
   use pyplume_atmosphere, only: atmosphere, column_ground
   use pyplume_case, only: case_type
   use pyplume_dry_deposition, only: ground_cover, surface_depletion
   use pyplume_kinds, only: is_set, wp
   use pyplume_puff, only: puff
   use pyplume_puff_growth, only: growth_rules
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
      logical :: separate_puffs = .false.  !< There are no slugs at all
      logical :: all_slugs = .false.
      logical :: deposits = .false., reacts = .false., decays = .false.  !< Any species
      logical :: raised_receptors = .false.  !< Any that could see mass above a lid
      real(wp) :: line_direction(2) = [1, 0]  !< Of the buoyant lines
      real(wp), allocatable :: line_corners(:, :)  !< All of theirs, as x and y [m]
   end type puff_rules

   !> One column's weather in one step, with what follows from it for every puff there.
   type :: local_air
      integer :: step = 0, column = 0
      type(weather_hour) :: hour
      type(column_ground) :: ground
      logical :: calm = .false.  !< For the puff whose wind was last found
      real(wp), allocatable :: dry_velocity(:)  !< By species [m s-1]
      real(wp), allocatable :: depletion(:)  !< At the foot of a well-mixed puff
      real(wp), allocatable :: washout(:)  !< [s-1]
   contains
      procedure :: move_to
      procedure :: find_wind
   end type local_air

contains

   pure subroutine move_to(self, study, sky, step, column)
      class(local_air), intent(inout) :: self
      type(case_type), intent(in) :: study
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
         hour%convective_velocity = convective_velocity(hour%friction_velocity, &
                                                        hour%obukhov_length, hour%mixing_height)
         self%dry_velocity = removal%dry_velocity(cover, hour)
         self%depletion = surface_depletion(self%dry_velocity, hour)
         self%washout = removal%washout_rate(hour)
      end associate
   end subroutine move_to

   !> The wind that carries a puff, and whether that is a calm. A station's calm has no profile.
   pure subroutine find_wind(self, rules, sky, p, release_height, wind)
      class(local_air), intent(inout) :: self
      type(puff_rules), intent(in) :: rules
      class(atmosphere), intent(in) :: sky
      type(puff), intent(in) :: p
      real(wp), intent(in) :: release_height  !< [m]
      real(wp), intent(out) :: wind(2)  !< Toward x and y [m s-1]
      real(wp) :: layer(2), height

      associate (settings => rules%growth%settings)
         layer = p%layer(capped=.not. is_stable(self%hour))
         self%calm = self%hour%wind_speed < settings%calm_speed
         height = max(release_height, settings%lowest_wind_height)
         if (self%calm) height = self%hour%wind_height
         wind = sky%transport_wind(self%step, self%column, height, layer)
         if (rules%gridded) self%calm = sum(wind**2) < settings%calm_speed**2
      end associate
   end subroutine find_wind

end module pyplume_puff_rules

!> The `[puff]` table of a scenario, which describes each setting.
module pyplume_puff_settings
   use pyplume_buoyant_line_rise, only: line_group
   use pyplume_kinds, only: wp
   use pyplume_setting, only: setting, word_length
   use pyplume_split_settings, only: split_settings
   use pyplume_status, only: status_type
   use pyplume_weather_hour, only: class_count
   implicit none(type, external)
   private
   public :: puff_settings

   type :: puff_settings
      real(wp) :: spacing = 500, step = 1000  !< [m]
      real(wp) :: most_puffs = 99, most_steps = 99  !< In an hour
      character(len=word_length) :: slugs = "areas"
      logical :: slugs_in_calms = .true.
      real(wp) :: lowest_wind_height = 0  !< [m]
      real(wp) :: merging = 0.5_wp, reach = 4.5_wp  !< In sigmas
      real(wp) :: domain(4) = [-1, -1, 1, 1]*1e5_wp  !< West, south, east and north [m]
      character(len=word_length) :: dispersion = "curves"
      real(wp) :: initial_sigma(2) = 0.1_wp  !< Lateral and vertical [m]
      real(wp) :: averaging_ratio = 1
      real(wp) :: roughness = 0  !< That the curves are adjusted to; 0 to leave them [m]
      logical :: convective_distribution = .false.
      real(wp) :: long_range_sigma = 0  !< 0 for no growth with time at long range [m]
      logical :: long_range_vertical = .false.
      real(wp) :: calm_speed = 0.5_wp  !< [m s-1]
      real(wp) :: minimum_sigma_v(class_count) = 0.5_wp  !< [m s-1]
      real(wp) :: minimum_sigma_w(class_count) = [200, 120, 80, 60, 30, 16]/1000.0_wp
      real(wp) :: water_sigma_v(class_count) = 0.37_wp  !< The same over a wind field's water
      real(wp) :: water_sigma_w(class_count) = [200, 120, 80, 60, 30, 16]/1000.0_wp
      real(wp) :: urban_land_uses(2) = [1, 0]  !< The first and last code that takes urban curves
      real(wp) :: class_aloft = 5
      real(wp) :: lowest_mixing_height = 1, highest_mixing_height = 10000  !< [m]
      logical :: mixed_from_release = .false.
      logical :: partial_penetration = .false.
      real(wp) :: wake_top = 2
      real(wp) :: path_coefficients(class_count) = [50, 50, 50, 50, 35, 35]/100.0_wp
      real(wp) :: convergence_limits(2) = 0  !< It deepens a puff in part, and fully [s-1]
      logical :: thinning = .true.
      type(line_group) :: lines
      type(split_settings) :: splitting
   contains
      procedure :: set
      procedure :: check
   end type puff_settings

contains

   pure subroutine set(self, given, status)
      class(puff_settings), intent(inout) :: self
      type(setting), intent(in) :: given
      type(status_type), intent(inout) :: status

      select case (given%key)
      case ("spacing")
         call given%give(self%spacing, status)
      case ("step")
         call given%give(self%step, status)
      case ("most_puffs")
         call given%give(self%most_puffs, status)
      case ("most_steps")
         call given%give(self%most_steps, status)
      case ("slugs")
         call given%give(self%slugs, status)
      case ("slugs_in_calms")
         call given%give(self%slugs_in_calms, status)
      case ("lowest_wind_height")
         call given%give(self%lowest_wind_height, status)
      case ("merging")
         call given%give(self%merging, status)
      case ("reach")
         call given%give(self%reach, status)
      case ("domain")
         call given%fill(self%domain, status)
      case ("lowest_mixing_height")
         call given%give(self%lowest_mixing_height, status)
      case ("highest_mixing_height")
         call given%give(self%highest_mixing_height, status)
      case ("mixed_from_release")
         call given%give(self%mixed_from_release, status)
      case ("partial_penetration")
         call given%give(self%partial_penetration, status)
      case ("wake_top")
         call given%give(self%wake_top, status)
      case ("path_coefficients")
         call given%fill(self%path_coefficients, status)
      case default
         if (index(given%key, "splitting.") == 1) then
            call self%splitting%set(given, status)
         else
            call set_growth(self, given, status)
         end if
      end select
   end subroutine set

   pure subroutine set_growth(self, given, status)
      type(puff_settings), intent(inout) :: self
      type(setting), intent(in) :: given
      type(status_type), intent(inout) :: status

      select case (given%key)
      case ("dispersion")
         call given%give(self%dispersion, status)
      case ("initial_sigma_y")
         call given%give(self%initial_sigma(1), status)
      case ("initial_sigma_z")
         call given%give(self%initial_sigma(2), status)
      case ("averaging_ratio")
         call given%give(self%averaging_ratio, status)
      case ("roughness")
         call given%give(self%roughness, status)
      case ("convective_distribution")
         call given%give(self%convective_distribution, status)
      case ("long_range_sigma")
         call given%give(self%long_range_sigma, status)
      case ("long_range_vertical")
         call given%give(self%long_range_vertical, status)
      case ("calm_speed")
         call given%give(self%calm_speed, status)
      case ("minimum_sigma_v")
         call given%fill(self%minimum_sigma_v, status)
      case ("minimum_sigma_w")
         call given%fill(self%minimum_sigma_w, status)
      case ("water_sigma_v")
         call given%fill(self%water_sigma_v, status)
      case ("water_sigma_w")
         call given%fill(self%water_sigma_w, status)
      case ("urban_land_uses")
         call given%fill(self%urban_land_uses, status)
      case ("convergence_limits")
         call given%fill(self%convergence_limits, status)
      case ("thinning")
         call given%give(self%thinning, status)
      case ("class_aloft")
         call given%give(self%class_aloft, status)
      case default
         call set_lines(self%lines, given, status)
      end select
   end subroutine set_growth

   pure subroutine set_lines(lines, given, status)
      type(line_group), intent(inout) :: lines
      type(setting), intent(in) :: given
      type(status_type), intent(inout) :: status

      select case (given%key)
      case ("buoyant_lines.length")
         call given%give(lines%length, status)
      case ("buoyant_lines.building_height")
         call given%give(lines%building_height, status)
      case ("buoyant_lines.building_width")
         call given%give(lines%building_width, status)
      case ("buoyant_lines.separation")
         call given%give(lines%separation, status)
      case ("buoyant_lines.buoyancy")
         call given%give(lines%buoyancy, status)
      case ("buoyant_lines.segments")
         call given%give(lines%segments, status)
      case default
         call given%refuse(status)
      end select
   end subroutine set_lines

   pure subroutine check(self, status)
      class(puff_settings), intent(in) :: self
      type(status_type), intent(inout) :: status

      call status%require(all([self%spacing, self%step, self%reach, self%initial_sigma, &
                               self%averaging_ratio, self%calm_speed, self%minimum_sigma_v, &
                               self%minimum_sigma_w, self%water_sigma_v, self%water_sigma_w, &
                               self%lowest_mixing_height] > 0), &
                          "a puff setting that must be above 0 is not")
      call status%require(all([self%most_puffs, self%most_steps, self%lines%segments] >= 1), &
                          "most_puffs, most_steps and segments must be at least 1")
      call status%require(all(self%domain(3:) > self%domain(:2)), "the domain has no inside")
      call status%require(self%class_aloft == 0 .or. (self%class_aloft >= 1 &
                                                      .and. self%class_aloft <= class_count), &
                          "class_aloft must be 0 to 6")
      call status%require(any(self%slugs == ["none ", "areas", "all  "]), "unknown kind of slugs")
      call self%splitting%check(status)
   end subroutine check

end module pyplume_puff_settings

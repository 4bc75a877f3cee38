!> The `[windfield]` table of a scenario, which describes each setting.
!> Stations and soundings are named by their number among their own kind; 0 is none.
module pyplume_windfield_settings
   use pyplume_kinds, only: wp
   use pyplume_setting, only: setting, word_length
   use pyplume_status, only: status_type
   implicit none(type, external)
   private
   public :: windfield_settings, barrier, breeze, in_layer

   type :: barrier
      real(wp) :: line(4)  !< x and y of one end, then of the other [m]
      integer :: top_layer
   end type barrier

   type :: breeze
      integer :: columns(2), rows(2)
      real(wp) :: coast(4)  !< As a barrier's line
      integer, allocatable :: sites(:)
   end type breeze

   type :: windfield_settings
      character(len=word_length) :: model_role = "first_guess"
      character(len=word_length) :: model_temperatures = "where_lacking"
      character(len=word_length) :: extrapolation = "similarity"
      character(len=word_length) :: similarity_profile = "aermod"
      character(len=word_length) :: smoothing = "symmetric"
      character(len=word_length) :: divergence_method = "multigrid"
      character(len=word_length) :: boundary_layer = "station"
      character(len=word_length) :: averaging_cone = "limited"
      logical :: model_cloud = .false.
      logical :: soundings_in_lowest_layer = .false.
      logical :: extrapolate_calms = .false.
      logical :: adjust_to_terrain = .true.
      logical :: kinematic = .false.
      logical :: blocking = .true.
      logical :: slope_flows = .true.
      logical :: widen_radius = .false.
      logical :: obrien = .true.
      logical :: average_mixing_height = .true.
      logical :: average_temperature = .true.
      real(wp) :: sounding_clearance = 0
      real(wp) :: uniform_guess = 0
      real(wp) :: reference_station = 1
      real(wp) :: reference_sounding = 1
      real(wp) :: stability_depth = 200
      real(wp) :: terrain_radius = 3000
      real(wp) :: kinematic_factor = 0.1_wp
      real(wp) :: critical_froude = 1
      real(wp) :: surface_radius = 2400
      real(wp) :: upper_radius = 4800
      real(wp) :: water_radius = 4800
      real(wp) :: least_radius = 100
      real(wp) :: surface_balance = 600
      real(wp) :: upper_balance = 1200
      real(wp) :: divergence_limit = 1e-7_wp
      real(wp) :: most_iterations = 50
      real(wp) :: neutral_mixing_factor = 1.41_wp
      real(wp) :: entrainment = 0.15_wp
      real(wp) :: stable_mixing_factor = 2400
      real(wp) :: water_mixing_factor = 0.16_wp
      real(wp) :: least_gradient = 0.001_wp
      real(wp) :: gradient_depth = 200
      real(wp) :: least_mixing_height = 50
      real(wp) :: most_mixing_height = 3000
      real(wp) :: least_water_mixing_height = 50
      real(wp) :: most_water_mixing_height = 3000
      real(wp) :: averaging_cells = 1
      real(wp) :: averaging_angle = 30
      real(wp) :: averaging_layer = 1
      real(wp) :: temperature_power = 1
      real(wp) :: temperature_radius = 5e5_wp
      real(wp) :: temperature_stations = 5
      real(wp) :: rain_power = 2
      real(wp) :: rain_radius = 1e5_wp
      real(wp) :: least_rain = 0.01_wp
      real(wp) :: uniform_guess_heights(2) = [1, 1000], buoy_land_uses(2) = [50, 55]
      real(wp), allocatable :: extrapolation_factors(:), sounding_bias(:)  !< By layer
      real(wp), allocatable :: most_stations(:), smoothing_passes(:)  !< By layer
      type(barrier), allocatable :: barriers(:)
      type(breeze), allocatable :: breezes(:)
   contains
      procedure :: set
      procedure :: complete
      procedure :: check
   end type windfield_settings

contains

   !> The last value stands for the layers above.
   pure real(wp) function in_layer(values, layer)
      real(wp), intent(in) :: values(:)
      integer, intent(in) :: layer

      in_layer = values(min(layer, size(values)))
   end function in_layer

   !> Each "barrier" adds one: its line and top layer. Each "breeze" adds one: its columns, rows,
   !> coast, and the numbers of its sites.
   pure subroutine set(self, given, status)
      class(windfield_settings), intent(inout) :: self
      type(setting), intent(in) :: given
      type(status_type), intent(inout) :: status
      type(breeze) :: box

      call self%complete()
      select case (given%key)
      case ("model_role")
         call given%give(self%model_role, status)
      case ("model_temperatures")
         call given%give(self%model_temperatures, status)
      case ("extrapolation")
         call given%give(self%extrapolation, status)
      case ("similarity_profile")
         call given%give(self%similarity_profile, status)
      case ("smoothing")
         call given%give(self%smoothing, status)
      case ("divergence_method")
         call given%give(self%divergence_method, status)
      case ("boundary_layer")
         call given%give(self%boundary_layer, status)
      case ("averaging_cone")
         call given%give(self%averaging_cone, status)
      case ("model_cloud")
         call given%give(self%model_cloud, status)
      case ("soundings_in_lowest_layer")
         call given%give(self%soundings_in_lowest_layer, status)
      case ("extrapolate_calms")
         call given%give(self%extrapolate_calms, status)
      case ("adjust_to_terrain")
         call given%give(self%adjust_to_terrain, status)
      case ("kinematic")
         call given%give(self%kinematic, status)
      case ("blocking")
         call given%give(self%blocking, status)
      case ("slope_flows")
         call given%give(self%slope_flows, status)
      case ("widen_radius")
         call given%give(self%widen_radius, status)
      case ("obrien")
         call given%give(self%obrien, status)
      case ("average_mixing_height")
         call given%give(self%average_mixing_height, status)
      case ("average_temperature")
         call given%give(self%average_temperature, status)
      case ("sounding_clearance")
         call given%give(self%sounding_clearance, status)
      case ("uniform_guess")
         call given%give(self%uniform_guess, status)
      case ("reference_station")
         call given%give(self%reference_station, status)
      case ("reference_sounding")
         call given%give(self%reference_sounding, status)
      case ("stability_depth")
         call given%give(self%stability_depth, status)
      case ("terrain_radius")
         call given%give(self%terrain_radius, status)
      case ("kinematic_factor")
         call given%give(self%kinematic_factor, status)
      case ("critical_froude")
         call given%give(self%critical_froude, status)
      case ("surface_radius")
         call given%give(self%surface_radius, status)
      case ("upper_radius")
         call given%give(self%upper_radius, status)
      case ("water_radius")
         call given%give(self%water_radius, status)
      case ("least_radius")
         call given%give(self%least_radius, status)
      case ("surface_balance")
         call given%give(self%surface_balance, status)
      case ("upper_balance")
         call given%give(self%upper_balance, status)
      case ("divergence_limit")
         call given%give(self%divergence_limit, status)
      case ("most_iterations")
         call given%give(self%most_iterations, status)
      case ("neutral_mixing_factor")
         call given%give(self%neutral_mixing_factor, status)
      case ("entrainment")
         call given%give(self%entrainment, status)
      case ("stable_mixing_factor")
         call given%give(self%stable_mixing_factor, status)
      case ("water_mixing_factor")
         call given%give(self%water_mixing_factor, status)
      case ("least_gradient")
         call given%give(self%least_gradient, status)
      case ("gradient_depth")
         call given%give(self%gradient_depth, status)
      case ("least_mixing_height")
         call given%give(self%least_mixing_height, status)
      case ("most_mixing_height")
         call given%give(self%most_mixing_height, status)
      case ("least_water_mixing_height")
         call given%give(self%least_water_mixing_height, status)
      case ("most_water_mixing_height")
         call given%give(self%most_water_mixing_height, status)
      case ("averaging_cells")
         call given%give(self%averaging_cells, status)
      case ("averaging_angle")
         call given%give(self%averaging_angle, status)
      case ("averaging_layer")
         call given%give(self%averaging_layer, status)
      case ("temperature_power")
         call given%give(self%temperature_power, status)
      case ("temperature_radius")
         call given%give(self%temperature_radius, status)
      case ("temperature_stations")
         call given%give(self%temperature_stations, status)
      case ("rain_power")
         call given%give(self%rain_power, status)
      case ("rain_radius")
         call given%give(self%rain_radius, status)
      case ("least_rain")
         call given%give(self%least_rain, status)
      case ("extrapolation_factors")
         call given%give(self%extrapolation_factors, status)
      case ("sounding_bias")
         call given%give(self%sounding_bias, status)
      case ("most_stations")
         call given%give(self%most_stations, status)
      case ("smoothing_passes")
         call given%give(self%smoothing_passes, status)
      case ("uniform_guess_heights")
         call given%fill(self%uniform_guess_heights, status)
      case ("buoy_land_uses")
         call given%fill(self%buoy_land_uses, status)
      case ("barrier")
         call status%require(size(given%numbers) == 5, "barrier needs five numbers")
         if (status%failed()) return
         self%barriers = [self%barriers, barrier(given%numbers(:4), nint(given%numbers(5)))]
      case ("breeze")
         call status%require(size(given%numbers) > 8, "breeze needs a box, a coast and sites")
         if (status%failed()) return
         box%columns = nint(given%numbers(1:2))
         box%rows = nint(given%numbers(3:4))
         box%coast = given%numbers(5:8)
         box%sites = nint(given%numbers(9:))
         self%breezes = [self%breezes, box]
      case default
         call given%refuse(status)
      end select
   end subroutine set

   !> Give the lists their defaults.
   pure subroutine complete(self)
      class(windfield_settings), intent(inout) :: self

      if (.not. allocated(self%extrapolation_factors)) self%extrapolation_factors = [1]
      if (.not. allocated(self%sounding_bias)) then
         self%sounding_bias = [-10, -8, -5, -2, 0, 5, 10]/10.0_wp
      end if
      if (.not. allocated(self%most_stations)) self%most_stations = [99]
      if (.not. allocated(self%smoothing_passes)) self%smoothing_passes = [2, 4]
      if (.not. allocated(self%barriers)) allocate (self%barriers(0))
      if (.not. allocated(self%breezes)) allocate (self%breezes(0))
   end subroutine complete

   pure subroutine check(self, status)
      class(windfield_settings), intent(in) :: self
      type(status_type), intent(inout) :: status
      real(wp), parameter :: most = 1e9_wp
      real(wp), allocatable :: positive(:), not_negative(:)

      call among("model_role", self%model_role, "first_guess adjusted_guess observations", status)
      call among("model_temperatures", self%model_temperatures, "where_lacking aloft all", status)
      call among("extrapolation", self%extrapolation, "similarity power_law factors none", status)
      call among("similarity_profile", self%similarity_profile, "aermod ta_luft calmet", status)
      call among("smoothing", self%smoothing, "symmetric in_place", status)
      call among("divergence_method", self%divergence_method, "multigrid relaxation", status)
      call among("boundary_layer", self%boundary_layer, "station calmet", status)
      call among("averaging_cone", self%averaging_cone, "limited calmet", status)
      positive = [self%stability_depth, self%terrain_radius, self%least_radius, &
                  self%surface_balance, self%upper_balance, self%divergence_limit, &
                  self%least_gradient, self%gradient_depth, self%least_mixing_height, &
                  self%least_water_mixing_height, self%temperature_radius, self%rain_radius, &
                  self%temperature_stations, &
                  self%uniform_guess_heights(2) - self%uniform_guess_heights(1)]
      not_negative = [self%sounding_clearance, self%kinematic_factor, self%critical_froude, &
                      self%surface_radius, self%upper_radius, self%water_radius, &
                      self%most_iterations, self%neutral_mixing_factor, self%entrainment, &
                      self%stable_mixing_factor, self%water_mixing_factor, self%least_rain, &
                      self%averaging_cells, 100 - self%averaging_cells, self%averaging_angle, &
                      89 - self%averaging_angle, self%extrapolation_factors, self%most_stations, &
                      self%smoothing_passes, 1 - abs(self%sounding_bias), &
                      self%most_mixing_height - self%least_mixing_height, &
                      self%most_water_mixing_height - self%least_water_mixing_height]
      call status%require(all(positive > 0 .and. positive < most) .and. &
                          all(not_negative >= 0 .and. not_negative < most), &
                          "a setting of the wind field is out of range")
      call status%require(any(self%temperature_power == [1, 2]) &
                          .and. any(self%rain_power == [1, 2]), &
                          "temperature_power and rain_power must be 1 or 2")
      call status%require(min(size(self%extrapolation_factors), size(self%sounding_bias), &
                              size(self%most_stations), size(self%smoothing_passes)) > 0, &
                          "a list by layer is empty")
   end subroutine check

   pure subroutine among(key, word, choices, status)
      character(len=*), intent(in) :: key, word, choices
      type(status_type), intent(inout) :: status

      call status%require(index(" "//choices//" ", " "//trim(word)//" ") > 0, &
                          key//" must be one of: "//choices)
   end subroutine among

end module pyplume_windfield_settings

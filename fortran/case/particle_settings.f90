!> The `[particles]` table of a scenario, which describes each setting.
module pyplume_particle_settings
   use pyplume_kinds, only: unset, wp
   use pyplume_setting, only: setting, word_length
   use pyplume_status, only: status_type
   use pyplume_ta_luft_profiles, only: turbulent_level
   implicit none(type, external)
   private
   public :: particle_settings, cell_grid

   !> Receptors that are the centres of an even grid of cells, row after row from the south-west.
   type :: cell_grid
      integer :: first = 1  !< The number of its first receptor
      integer :: counts(2) = 0  !< Along x and y
      real(wp) :: spacing(2) = 0  !< [m]
   end type cell_grid

   type :: particle_settings
      real(wp) :: quality = 0, seed = 11111
      real(wp) :: steps_before = 0  !< Of a longer run, of which this is a piece
      real(wp), allocatable :: levels(:)  !< Ascending from 0 [m]
      real(wp) :: cell_size = 20  !< [m]
      character(len=word_length) :: turbulence = "similarity", rise = "similarity"
      character(len=word_length) :: obukhov_length = "weather", mixing_height = "weather"
      real(wp) :: displacement_height = unset  !< [m]
      real(wp) :: minimum_wind_speed = 0.7_wp  !< [m s-1]
      type(turbulent_level), allocatable :: profiles(:)  !< The user's own, by level
      real(wp) :: time_step = 0  !< 0 to follow the turbulence [s]
      logical :: periodic = .false., reflecting_top = .false.
      type(cell_grid), allocatable :: grids(:)
   contains
      procedure :: set
      procedure :: check
      procedure :: by_similarity
   end type particle_settings

contains

   pure subroutine set(self, given, status)
      class(particle_settings), intent(inout) :: self
      type(setting), intent(in) :: given
      type(status_type), intent(inout) :: status
      real(wp) :: grid(5)

      select case (given%key)
      case ("quality")
         call given%give(self%quality, status)
      case ("seed")
         call given%give(self%seed, status)
      case ("steps_before")
         call given%give(self%steps_before, status)
      case ("levels")
         call given%give(self%levels, status)
      case ("cell_size")
         call given%give(self%cell_size, status)
      case ("turbulence")
         call given%give(self%turbulence, status)
      case ("rise")
         call given%give(self%rise, status)
      case ("obukhov_length")
         call given%give(self%obukhov_length, status)
      case ("mixing_height")
         call given%give(self%mixing_height, status)
      case ("displacement_height")
         call given%give(self%displacement_height, status)
      case ("minimum_wind_speed")
         call given%give(self%minimum_wind_speed, status)
      case ("time_step")
         call given%give(self%time_step, status)
      case ("periodic")
         call given%give(self%periodic, status)
      case ("reflecting_top")
         call given%give(self%reflecting_top, status)
      case ("grid")  ! The parts of a `cell_grid` in turn; every call adds one
         grid = 0
         call given%fill(grid, status)
         if (.not. allocated(self%grids)) allocate (self%grids(0))
         self%grids = [self%grids, cell_grid(nint(grid(1)), nint(grid(2:3)), grid(4:))]
      case default
         call set_profile(self, given, status)
      end select
   end subroutine set

   pure subroutine set_profile(self, given, status)
      type(particle_settings), intent(inout) :: self
      type(setting), intent(in) :: given
      type(status_type), intent(inout) :: status
      real(wp), allocatable :: values(:)

      call status%require(allocated(self%levels), "set the levels before "//given%key)
      if (status%failed()) return
      if (.not. allocated(self%profiles)) allocate (self%profiles(size(self%levels)))
      values = given%numbers
      if (size(values) == 0 .and. given%key == "profiles.wind_speed") return  ! A field gives it
      if (size(values) == 1) values = spread(values(1), 1, size(self%profiles))
      call status%require(size(values) == size(self%profiles) .and. all(values >= 0), &
                          trim(given%key)//" needs a value of at least 0 for each level")
      if (status%failed()) return
      select case (given%key)
      case ("profiles.wind_speed")
         self%profiles%wind_speed = values
      case ("profiles.sigma_u", "profiles.sigma_v", "profiles.sigma_w")
         self%profiles%sigma(component(given%key)) = values
      case ("profiles.time_u", "profiles.time_v", "profiles.time_w")
         self%profiles%time_scale(component(given%key)) = values
      case default
         call given%refuse(status)
      end select
   end subroutine set_profile

   pure integer function component(key)
      character(len=*), intent(in) :: key

      component = index("uvw", key(len_trim(key):len_trim(key)))
   end function component

   !> Whether the profiles are those of the similarity plume, and not TA Luft's or the user's.
   pure logical function by_similarity(self)
      class(particle_settings), intent(in) :: self

      by_similarity = self%turbulence == "similarity" .and. .not. allocated(self%profiles)
   end function by_similarity

   pure subroutine check(self, receptors, status)
      class(particle_settings), intent(in) :: self
      integer, intent(in) :: receptors
      type(status_type), intent(inout) :: status
      integer :: i

      call status%require(allocated(self%levels), "particles need their levels")
      if (status%failed()) return
      associate (n => size(self%levels))
         call status%require(n > 1 .and. self%levels(1) == 0 .and. self%levels(n) <= 1e4_wp &
                             .and. all(self%levels(2:) > self%levels(:n - 1)), &
                             "levels must ascend from 0 to at most 10 km")
      end associate
      call status%require(abs(self%quality) <= 8 .and. abs(self%seed) <= huge(1), &
                          "quality must be -8 to 8, and the seed an integer")
      call status%require(abs(self%steps_before) <= 1e9_wp, "steps_before must be a count")
      call status%require(min(self%cell_size, self%minimum_wind_speed) > 0, &
                          "cell_size and minimum_wind_speed must be above 0")
      call status%require(self%turbulence == "similarity" .or. self%turbulence == "ta_luft", &
                          "unknown turbulence "//trim(self%turbulence))
      call status%require(self%rise == "similarity" .or. self%rise == "physics", &
                          "unknown rise "//trim(self%rise))
      if (.not. allocated(self%grids)) return
      do i = 1, size(self%grids)
         associate (grid => self%grids(i))
            call status%require(grid%first > 0 .and. all(grid%counts > 0 .and. grid%spacing > 0) &
                                .and. grid%first - 1 &
                                + product(real(grid%counts, wp)) <= receptors, &
                                "a grid of cells does not fit the receptors")
         end associate
      end do
   end subroutine check

end module pyplume_particle_settings

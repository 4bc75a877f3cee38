!> What emits.
module pyplume_source
   use pyplume_building_wake, only: sector_count
   use pyplume_geometry, only: cut_into_trapezoids, polygon, trapezoid
   use pyplume_kinds, only: is_set, unset, wp
   use pyplume_setting, only: setting, word_length
   use pyplume_status, only: bad_argument, status_type
   implicit none(type, external)
   private
   public :: source_type, outlet_state, stack_kind, volume_kind, area_kind, tower_kind

   integer, parameter :: stack_kind = 1, volume_kind = 2, area_kind = 3, tower_kind = 4

   type :: source_type
      integer :: kind = stack_kind
      real(wp) :: x = 0, y = 0  !< Unused for an area [m]
      real(wp) :: elevation = 0  !< Of the ground [m]
      real(wp) :: height = 0  !< Of the release, above the ground [m]
      real(wp) :: diameter = 0  !< Of a stack or a cooling tower [m]
      real(wp) :: exit_humidity = 100  !< Of a cooling tower; 0 if it is dry [%]
      real(wp) :: liquid_water = 0  !< Of a cooling tower [kg kg-1]
      real(wp) :: sigma_y = 0, sigma_z = 0  !< Initial spreads of a volume or an area [m]
      !> For flow toward 10, 20, ... 360 degrees; not allocated without a building [m]
      real(wp), allocatable :: building_height(:), building_width(:)
      type(polygon), allocatable :: outline(:)  !< An area's pieces; a line has one a segment
      logical :: per_area = .false.  !< An area's rates are in g m-2 s-1, not in g s-1
      real(wp) :: depth = 0  !< Of an area, from its height up [m]
      real(wp) :: rise_time = 0  !< If above 0, a stack rises by its exit velocity times this [s]
      real(wp) :: heat_emission = unset  !< In place of that of the exit temperature [W]
      logical :: capped = .false.  !< A stack with a rain cap has no jet
      logical :: horizontal = .false.  !< A stack that points sideways has no downwash either
      real(wp) :: population = 0  !< Of the town that it stands in; 0 in the country
      logical :: buoyant_line = .false.  !< An area of one strip that is a roof vent
      logical :: at_once = .false.  !< Its rates are masses that leave at the start of a step [g]
      integer, allocatable :: groups(:)  !< Those that it is in, besides group 1 of all sources
   contains
      procedure :: set
      procedure :: check
      procedure :: area
      procedure :: cut_along_flow
   end type source_type

   !> What leaves a stack or a cooling tower in one step.
   type :: outlet_state
      real(wp) :: exit_velocity = 0  !< [m s-1]
      real(wp) :: exit_temperature = unset  !< [K]
      real(wp) :: exit_temperature_excess = 0  !< Over the air, if there is no exit_temperature [K]
   contains
      procedure :: temperature_in
   end type outlet_state

contains

   pure subroutine set(self, given, status)
      class(source_type), intent(inout) :: self
      type(setting), intent(in) :: given
      type(status_type), intent(inout) :: status

      select case (given%key)
      case ("kind")
         self%kind = kind_named(given%word)
         call status%require(self%kind > 0, "unknown kind of source "//given%word)
      case ("x")
         call given%give(self%x, status)
      case ("y")
         call given%give(self%y, status)
      case ("elevation")
         call given%give(self%elevation, status)
      case ("height")
         call given%give(self%height, status)
      case ("diameter")
         call given%give(self%diameter, status)
      case ("exit_humidity")
         call given%give(self%exit_humidity, status)
      case ("liquid_water")
         call given%give(self%liquid_water, status)
      case ("sigma_y")
         call given%give(self%sigma_y, status)
      case ("sigma_z")
         call given%give(self%sigma_z, status)
      case ("building_height")
         call given%give(self%building_height, status)
      case ("building_width")
         call given%give(self%building_width, status)
      case ("depth")
         call given%give(self%depth, status)
      case ("rise_time")
         call given%give(self%rise_time, status)
      case ("heat_emission")
         call given%give(self%heat_emission, status)
      case ("capped")
         call given%give(self%capped, status)
      case ("horizontal")
         call given%give(self%horizontal, status)
      case ("population")
         call given%give(self%population, status)
      case ("buoyant")
         call given%give(self%buoyant_line, status)
      case ("at_once")
         call given%give(self%at_once, status)
      case ("per_area")
         call given%give(self%per_area, status)
      case ("polygon")  ! x and y of each corner in turn; every call adds one piece
         call add_polygon(self, given%numbers(1::2), given%numbers(2::2))
      case ("groups")
         call status%require(all(abs(given%numbers) < huge(1)), "groups needs whole numbers")
         if (.not. status%failed()) self%groups = nint(given%numbers)
      case default
         call given%refuse(status)
      end select
   end subroutine set

   pure integer function kind_named(name)
      character(len=word_length), intent(in) :: name

      select case (name)
      case ("stack")
         kind_named = stack_kind
      case ("cooling_tower")
         kind_named = tower_kind
      case ("volume")
         kind_named = volume_kind
      case ("area", "line")
         kind_named = area_kind
      case default
         kind_named = 0
      end select
   end function kind_named

   pure subroutine add_polygon(source, x, y)
      type(source_type), intent(inout) :: source
      real(wp), intent(in) :: x(:), y(:)
      type(polygon), allocatable :: longer(:)
      integer :: count

      count = 0
      if (allocated(source%outline)) count = size(source%outline)
      allocate (longer(count + 1))
      if (count > 0) longer(:count) = source%outline
      longer(count + 1)%x = x
      longer(count + 1)%y = y
      call move_alloc(longer, source%outline)
   end subroutine add_polygon

   pure subroutine check(self, group_count, status)
      class(source_type), intent(in) :: self
      integer, intent(in) :: group_count
      type(status_type), intent(inout) :: status

      call status%require(all(is_set([self%x, self%y, self%elevation])), "a position is NaN")
      call status%require(all([self%height, self%diameter, self%sigma_y, self%sigma_z] >= 0), &
                          "a source's height, diameter and sigmas must be at least 0")
      call status%require(self%population >= 0, "a source's population must be at least 0")
      if (allocated(self%groups)) then
         call status%require(all(self%groups > 1 .and. self%groups <= group_count), &
                             "a source is in a group that does not exist")
      end if
      if (allocated(self%building_height) .neqv. allocated(self%building_width)) then
         call status%fail(bad_argument, "a building needs both its heights and its widths")
      else if (allocated(self%building_height)) then
         call status%require(all([size(self%building_height), size(self%building_width)] &
                                 == sector_count), "a building needs 36 heights and 36 widths")
      end if
      if (self%kind == tower_kind) then
         call status%require(min(self%height, self%diameter) > 0 .and. self%liquid_water >= 0 &
                             .and. self%exit_humidity >= 0 .and. self%exit_humidity <= 100, &
                             "a cooling tower needs a height, a diameter and 0 to 100 % humidity")
         call status%require(.not. allocated(self%building_height), "a tower takes no building")
      end if
      call status%require(self%kind == area_kind .or. .not. self%buoyant_line, &
                          "only lines are buoyant")
      if (self%kind == area_kind) call check_outline(self, status)
   end subroutine check

   pure subroutine check_outline(self, status)
      type(source_type), intent(in) :: self
      type(status_type), intent(inout) :: status
      integer :: i

      call status%require(allocated(self%outline), "an area needs a polygon")
      if (status%failed()) return
      do i = 1, size(self%outline)
         associate (x => self%outline(i)%x, y => self%outline(i)%y)
            call status%require(size(x) > 2 .and. size(x) == size(y), "a polygon needs 3 corners")
            call status%require(size(x) == 4 .or. .not. self%buoyant_line, "a line has 4 corners")
         end associate
      end do
      if (.not. status%failed()) call status%require(self%area() > 0, "an area has no extent")
   end subroutine check_outline

   !> Of an area source [m2].
   pure real(wp) function area(self)
      class(source_type), intent(in) :: self
      integer :: i

      area = sum([(self%outline(i)%area(), i=1, size(self%outline))])
   end function area

   !> An area's trapezoids, with x downwind and y to the right of the flow from its first corner.
   pure subroutine cut_along_flow(self, east, north, x, y, pieces, count)
      class(source_type), intent(in) :: self
      real(wp), intent(in) :: east, north  !< The unit vector of the flow
      real(wp), intent(out) :: x, y  !< Of that corner [m]
      type(trapezoid), allocatable, intent(out) :: pieces(:)
      integer, intent(out) :: count
      integer :: i

      x = self%outline(1)%x(1)
      y = self%outline(1)%y(1)
      allocate (pieces(3*size(self%outline)))
      count = 0
      do i = 1, size(self%outline)
         associate (dx => self%outline(i)%x - x, dy => self%outline(i)%y - y)
            call cut_into_trapezoids(dx*east + dy*north, dx*north - dy*east, pieces, count)
         end associate
      end do
   end subroutine cut_along_flow

   !> The exit temperature in air of a given temperature [K].
   pure elemental real(wp) function temperature_in(self, air_temperature)
      class(outlet_state), intent(in) :: self
      real(wp), intent(in) :: air_temperature  !< [K]

      temperature_in = self%exit_temperature
      if (.not. is_set(temperature_in)) then
         temperature_in = air_temperature + self%exit_temperature_excess
      end if
   end function temperature_in

end module pyplume_source

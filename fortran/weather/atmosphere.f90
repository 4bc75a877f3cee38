!> The weather at a place and time: the one interface through which puffs and particles see it.
module pyplume_atmosphere
   use pyplume_constants, only: degree
   use pyplume_kinds, only: unset, wp
   use pyplume_tower_level, only: tower_hour
   use pyplume_weather_hour, only: weather_hour
   use pyplume_wind_profile, only: wind_profile
   implicit none(type, external)
   private
   public :: atmosphere, station_atmosphere, column_ground

   !> What covers a column's ground, as far as the atmosphere knows it.
   type :: column_ground
      integer :: land_use = 0  !< As in `field_grid`; 0 if it is not known
      logical :: water = .false.
      real(wp) :: leaf_area = unset  !< Index
   end type column_ground

   !> Space is divided into columns, within each of which a step's weather is the same. A caller
   !> may keep what it has derived from the weather until its column or its step changes.
   type, abstract :: atmosphere
      type(tower_hour), allocatable :: towers(:)  !< The station's, by step, if it has one
   contains
      procedure(column_interface), deferred :: column_at
      procedure(hour_interface), deferred :: hour_in
      procedure(wind_interface), deferred :: transport_wind
      procedure :: take_towers
      procedure :: tower_in
      procedure :: levels_in
      procedure :: ground_in
      procedure :: temperature_gradient
      procedure :: convergence
      procedure :: cell_size
      procedure :: hour_of_day
   end type atmosphere

   !> One station's weather everywhere.
   type, extends(atmosphere) :: station_atmosphere
      type(weather_hour), allocatable :: hours(:)  !< By step of the block
      type(wind_profile) :: profile
   contains
      procedure :: column_at
      procedure :: hour_in
      procedure :: transport_wind
   end type station_atmosphere

   abstract interface
      pure integer function column_interface(self, x, y)
         import :: atmosphere, wp
         implicit none(type, external)
         class(atmosphere), intent(in) :: self
         real(wp), intent(in) :: x, y  !< [m]
      end function column_interface

      pure type(weather_hour) function hour_interface(self, step, column)
         import :: atmosphere, weather_hour
         implicit none(type, external)
         class(atmosphere), intent(in) :: self
         integer, intent(in) :: step, column
      end function hour_interface

      !> The wind that carries material which was released at one height and now fills a layer,
      !> toward x and y [m s-1].
      pure function wind_interface(self, step, column, release_height, layer) result(wind)
         import :: atmosphere, wp
         implicit none(type, external)
         class(atmosphere), intent(in) :: self
         integer, intent(in) :: step, column
         real(wp), intent(in) :: release_height, layer(2)  !< Above the ground [m]
         real(wp) :: wind(2)
      end function wind_interface
   end interface

contains

   pure subroutine take_towers(self, towers)
      class(atmosphere), intent(inout) :: self
      type(tower_hour), allocatable, intent(in) :: towers(:)

      if (allocated(self%towers)) deallocate (self%towers)
      if (allocated(towers)) self%towers = towers
   end subroutine take_towers

   !> What the station measured aloft.
   pure type(tower_hour) function tower_in(self, step) result(tower)
      class(atmosphere), intent(in) :: self
      integer, intent(in) :: step

      if (allocated(self%towers)) tower = self%towers(step)
   end function tower_in

   !> What is known of a column's air aloft, as if a tower stood in it.
   pure type(tower_hour) function levels_in(self, step, column) result(tower)
      class(atmosphere), intent(in) :: self
      integer, intent(in) :: step, column

      tower = self%tower_in(step)
   end function levels_in

   pure type(column_ground) function ground_in(self, column) result(ground)
      class(atmosphere), intent(in) :: self
      integer, intent(in) :: column

      ground = column_ground()
   end function ground_in

   !> The mean of dT/dz over a layer; unset if there are no temperatures aloft [K m-1].
   pure real(wp) function temperature_gradient(self, step, column, layer) result(gradient)
      class(atmosphere), intent(in) :: self
      integer, intent(in) :: step, column
      real(wp), intent(in) :: layer(2)  !< Above the ground [m]

      gradient = unset
   end function temperature_gradient

   !> The mean over a layer of -(du/dx + dv/dy), at which rate the air there deepens [s-1].
   pure real(wp) function convergence(self, step, column, layer)
      class(atmosphere), intent(in) :: self
      integer, intent(in) :: step, column
      real(wp), intent(in) :: layer(2)  !< Above the ground [m]

      convergence = 0
   end function convergence

   !> The side of a column [m].
   pure real(wp) function cell_size(self)
      class(atmosphere), intent(in) :: self

      cell_size = huge(1.0_wp)
   end function cell_size

   !> At which a step ends, 1 to 24 in local time; 0 if it is not known.
   pure integer function hour_of_day(self, step)
      class(atmosphere), intent(in) :: self
      integer, intent(in) :: step

      hour_of_day = 0
   end function hour_of_day

   pure integer function column_at(self, x, y)
      class(station_atmosphere), intent(in) :: self
      real(wp), intent(in) :: x, y

      column_at = 1
   end function column_at

   pure type(weather_hour) function hour_in(self, step, column) result(hour)
      class(station_atmosphere), intent(in) :: self
      integer, intent(in) :: step, column

      hour = self%hours(step)
   end function hour_in

   !> A power law says too little about the wind aloft to follow a layer, so material keeps the
   !> wind of its release height, as a plume does.
   pure function transport_wind(self, step, column, release_height, layer) result(wind)
      class(station_atmosphere), intent(in) :: self
      integer, intent(in) :: step, column
      real(wp), intent(in) :: release_height, layer(2)
      real(wp) :: wind(2)

      associate (hour => self%hours(step), from => self%hours(step)%wind_direction*degree)
         wind = -self%profile%speed_at(hour, release_height)*[sin(from), cos(from)]
      end associate
   end function transport_wind

end module pyplume_atmosphere

!> All that a wind field is made from and that stays the same from hour to hour.
module pyplume_wind_domain
   use pyplume_ascent, only: sounding
   use pyplume_constants, only: degree
   use pyplume_coriolis, only: coriolis_parameter
   use pyplume_kinds, only: wp
   use pyplume_observations, only: site, station
   use pyplume_relief, only: new_relief, relief
   use pyplume_wind_field, only: field_grid
   use pyplume_windfield_settings, only: windfield_settings
   implicit none(type, external)
   private
   public :: wind_domain, ground_cell

   type :: ground_cell
      logical :: water = .false.
      real(wp) :: albedo = 0.2_wp, bowen_ratio = 1, soil_share = 0.15_wp
      real(wp) :: man_made_heat = 0  !< [W m-2]
      real(wp) :: longitude = 0, latitude = 0  !< [degree]
   end type ground_cell

   type :: wind_domain
      type(windfield_settings) :: settings
      type(field_grid) :: grid
      type(ground_cell), allocatable :: ground(:, :)
      type(site), allocatable :: sites(:)  !< The stations come first
      type(sounding), allocatable :: soundings(:)
      real(wp), allocatable :: columns(:, :)  !< x and y of each column of a weather model [m]
      integer :: instruction_set = 0  !< Of the hot loops
      ! The rest follows from those.
      real(wp), allocatable :: middles(:)  !< Of the layers [m]
      real(wp), allocatable :: places(:, :)  !< Of the sites
      logical, allocatable :: water(:, :)
      type(relief) :: relief
      real(wp), allocatable :: zenith(:, :, :)  !< Toward 0 E, 90 E and the north pole, by cell
      real(wp), allocatable :: coriolis(:, :)  !< [s-1]
      integer, allocatable :: nearest_station(:, :)  !< 0 if there is none
      integer, allocatable :: homes(:, :)  !< The cell whose ground each site has
      integer, allocatable :: nearest_columns(:, :, :)  !< Up to four a cell, the nearest first
      real(wp), allocatable :: column_weights(:, :, :)
   contains
      procedure :: derive
      procedure :: centre
      procedure :: cell_at
   end type wind_domain

contains

   pure function centre(self, i, j)
      class(wind_domain), intent(in) :: self
      integer, intent(in) :: i, j
      real(wp) :: centre(2)

      centre = self%grid%corner + ([i, j] - 0.5_wp)*self%grid%spacing
   end function centre

   !> The cell that holds a place, or the nearest.
   pure function cell_at(self, place) result(cell)
      class(wind_domain), intent(in) :: self
      real(wp), intent(in) :: place(2)
      integer :: cell(2)

      cell = 1 + int(max(0.0_wp, min((place - self%grid%corner)/self%grid%spacing, &
                                     [self%grid%nx, self%grid%ny] - 0.5_wp)))
   end function cell_at

   pure subroutine derive(self)
      class(wind_domain), intent(inout) :: self
      real(wp) :: here(2)
      integer :: i, j

      associate (grid => self%grid, nx => self%grid%nx, ny => self%grid%ny, sites => self%sites)
         self%middles = (grid%faces(:grid%nz - 1) + grid%faces(1:))/2
         self%places = reshape([(sites(i)%place, i=1, size(sites))], [2, size(sites)])
         self%water = self%ground%water
         self%relief = new_relief(grid%elevation, self%water, grid%spacing, &
                                  self%settings%terrain_radius)
         self%coriolis = coriolis_parameter(self%ground%latitude)
         allocate (self%zenith(3, nx, ny), self%nearest_station(nx, ny))
         do j = 1, ny
            do i = 1, nx
               associate (north => self%ground(i, j)%latitude*degree, &
                          east => self%ground(i, j)%longitude*degree)
                  self%zenith(:, i, j) = [cos(north)*cos(east), cos(north)*sin(east), sin(north)]
               end associate
               here = self%centre(i, j)
               self%nearest_station(i, j) = minloc((sites%place(1) - here(1))**2 &
                                                   + (sites%place(2) - here(2))**2, &
                                                   dim=1, mask=sites%kind == station)
            end do
         end do
      end associate
      call find_homes(self)
      call find_columns(self)
   end subroutine derive

   !> A station that brings its own boundary layer stands on land, even in a cell of water.
   pure subroutine find_homes(self)
      type(wind_domain), intent(inout) :: self
      real(wp) :: least, distance
      integer :: s, i, j

      allocate (self%homes(2, size(self%sites)))
      do s = 1, size(self%sites)
         self%homes(:, s) = self%cell_at(self%sites(s)%place)
         if (self%settings%boundary_layer /= "station" .or. self%sites(s)%kind /= station) cycle
         if (.not. self%ground(self%homes(1, s), self%homes(2, s))%water) cycle
         least = huge(least)
         do j = 1, self%grid%ny
            do i = 1, self%grid%nx
               distance = sum((self%centre(i, j) - self%sites(s)%place)**2)
               if (self%ground(i, j)%water .or. distance >= least) cycle
               least = distance
               self%homes(:, s) = [i, j]
            end do
         end do
      end do
   end subroutine find_homes

   pure subroutine find_columns(self)
      type(wind_domain), intent(inout) :: self
      real(wp), allocatable :: squares(:)
      real(wp) :: here(2)
      integer :: used, i, j, n

      used = min(4, size(self%columns, 2))
      allocate (self%nearest_columns(used, self%grid%nx, self%grid%ny), &
                self%column_weights(used, self%grid%nx, self%grid%ny))
      if (used == 0) return
      do j = 1, self%grid%ny
         do i = 1, self%grid%nx
            here = self%centre(i, j)
            squares = (self%columns(1, :) - here(1))**2 + (self%columns(2, :) - here(2))**2
            associate (nearest => self%nearest_columns(:, i, j), w => self%column_weights(:, i, j))
               do n = 1, used
                  nearest(n) = minloc(squares, dim=1)
                  w(n) = 1/max(squares(nearest(n)), 1.0_wp)
                  squares(nearest(n)) = huge(here)
               end do
               w = w/sum(w)
            end associate
         end do
      end do
   end subroutine find_columns

end module pyplume_wind_domain

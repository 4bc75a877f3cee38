!> The boxes of air that the receptors stand for.
module pyplume_particle_cells
   use pyplume_case, only: case_type
   use pyplume_kinds, only: sp, wp
   use pyplume_receptor_tiles, only: lanes
   use pyplume_source, only: area_kind
   implicit none(type, external)
   private
   public :: cell_set, new_cell_set, even_grid, scattered_cells, every_layer

   integer, parameter :: every_layer = 0  !< For what reaches the ground below any receptor

   type :: even_grid
      integer :: layer = 1, before = 0, counts(2) = 0  !< `before` is the receptor before its first
      real(sp) :: corner(2) = 0, spacing(2) = 0  !< South-west, from the domain's centre [m]
   end type even_grid

   !> Up to one vector of single cells in one layer.
   type :: scattered_cells
      integer :: layer = 1, count = 0, receptor(lanes) = 0
      real(sp) :: x(lanes) = 0, y(lanes) = 0  !< Their centres [m]
      real(sp) :: low(2) = 0, high(2) = 0  !< The box around them [m]
   end type scattered_cells

   type :: cell_set
      type(even_grid), allocatable :: grids(:)
      type(scattered_cells), allocatable :: scattered(:)
      real(sp) :: side = 0  !< Of a single cell [m]
      real(wp) :: smallest = 0  !< Side of any cell [m]
      real(wp) :: centre(2) = 0, half_size(2) = 0  !< Of the domain [m]
      logical, allocatable :: sampled(:)  !< By layer
      real(wp), allocatable :: area(:), depth(:)  !< By receptor [m2], [m]
   end type cell_set

contains

   pure type(cell_set) function new_cell_set(study) result(cells)
      type(case_type), intent(in) :: study
      real(wp), allocatable :: side(:, :)
      integer, allocatable :: layer(:)
      logical, allocatable :: single(:)
      integer :: i, grid_count

      associate (r => study%receptors, settings => study%particles, &
                 levels => study%particles%levels)
         layer = [(min(count(levels <= r%height(i)), size(levels) - 1), i=1, size(r%x))]
         cells%sampled = [(any(layer == i), i=1, size(levels) - 1)]
         cells%depth = levels(layer + 1) - levels(layer)
         allocate (side(2, size(r%x)), source=settings%cell_size)
         allocate (single(size(r%x)), source=.true.)
         grid_count = 0
         if (allocated(settings%grids)) grid_count = size(settings%grids)
         do i = 1, grid_count
            associate (first => settings%grids(i)%first, n => product(settings%grids(i)%counts))
               side(:, first:first + n - 1) = spread(settings%grids(i)%spacing, 2, n)
               single(first:first + n - 1) = .false.
            end associate
         end do
         cells%area = product(side, dim=1)
         cells%smallest = minval(side)
         cells%side = real(settings%cell_size, sp)
         call bound_domain(study, side, cells)
         allocate (cells%grids(grid_count))
         do i = 1, grid_count
            associate (grid => settings%grids(i), first => settings%grids(i)%first)
               cells%grids(i) = even_grid(layer(first), first - 1, grid%counts, &
                                          real([r%x(first), r%y(first)] - grid%spacing/2 &
                                               - cells%centre, sp), &
                                          real(grid%spacing, sp))
            end associate
         end do
         allocate (cells%scattered(0))
         do i = 1, size(levels) - 1
            if (.not. any(single .and. layer == i)) cycle
            cells%scattered = [cells%scattered, gathered(study, cells, i, single .and. layer == i)]
         end do
      end associate
   end function new_cell_set

   !> The box around all cells and sources, and the wind field, which may bring particles back.
   pure subroutine bound_domain(study, side, cells)
      type(case_type), intent(in) :: study
      real(wp), intent(in) :: side(:, :)
      type(cell_set), intent(inout) :: cells
      real(wp) :: low(2), high(2)
      integer :: i, k

      associate (x => study%receptors%x, y => study%receptors%y)
         low = [minval(x - side(1, :)/2), minval(y - side(2, :)/2)]
         high = [maxval(x + side(1, :)/2), maxval(y + side(2, :)/2)]
      end associate
      if (allocated(study%grid)) then
         low = min(low, study%grid%corner)
         high = max(high, study%grid%corner + study%grid%spacing*[study%grid%nx, study%grid%ny])
      end if
      do i = 1, size(study%sources)
         associate (source => study%sources(i))
            if (source%kind /= area_kind) then
               low = min(low, [source%x, source%y])
               high = max(high, [source%x, source%y])
               cycle
            end if
            do k = 1, size(source%outline)
               low = min(low, [minval(source%outline(k)%x), minval(source%outline(k)%y)])
               high = max(high, [maxval(source%outline(k)%x), maxval(source%outline(k)%y)])
            end do
         end associate
      end do
      cells%centre = (low + high)/2
      cells%half_size = (high - low)/2
   end subroutine bound_domain

   pure function gathered(study, cells, layer, chosen) result(vectors)
      type(case_type), intent(in) :: study
      type(cell_set), intent(in) :: cells
      integer, intent(in) :: layer
      logical, intent(in) :: chosen(:)  !< By receptor
      type(scattered_cells) :: vectors((count(chosen) - 1)/lanes + 1)
      integer, allocatable :: members(:)
      integer :: i, k

      members = pack([(i, i=1, size(chosen))], chosen)
      do k = 1, size(vectors)
         associate (v => vectors(k))
            v%layer = layer
            v%count = min(lanes, size(members) - lanes*(k - 1))
            v%receptor = members(lanes*(k - 1) + [(min(i, v%count), i=1, lanes)])
            v%x = real(study%receptors%x(v%receptor) - cells%centre(1), sp)
            v%y = real(study%receptors%y(v%receptor) - cells%centre(2), sp)
            v%low = [minval(v%x), minval(v%y)] - cells%side/2
            v%high = [maxval(v%x), maxval(v%y)] + cells%side/2
         end associate
      end do
   end function gathered

end module pyplume_particle_cells

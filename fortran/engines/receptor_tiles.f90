!> Receptors sorted into small compact tiles, so that a kernel can pass over those that a plume
!> cannot reach and fill its vectors with the rest. Runs of tiles form patches, the unit of work.
module pyplume_receptor_tiles
   use pyplume_case, only: receptor_set
   use pyplume_kinds, only: sp, wp
   use pyplume_status, only: status_type
   implicit none(type, external)
   private
   public :: receptor_patch, new_receptor_patches, lanes, tiles_per_patch

   integer, parameter :: lanes = 16  !< Receptors in a tile: the widest vector
   integer, parameter :: tiles_per_patch = 256

   type :: receptor_patch
      integer :: count = 0  !< Of receptors; the last tile is filled up with repeats
      integer :: tile_count = 0
      integer, allocatable :: receptor(:)  !< Their numbers in the case, ascending
      integer, allocatable :: slot(:)  !< Where each stands among the lanes of all tiles
      real(wp) :: centre(2) = 0, half_size(2) = 0  !< Of the box around the patch [m]
      real(wp), allocatable :: centre_x(:), centre_y(:)  !< Of the box around each tile [m]
      real(sp), allocatable :: half_x(:), half_y(:)  !< Half its sides [m]
      !> By lane and tile. Small offsets from the tile's centre keep single precision exact [m]
      real(sp), allocatable :: dx(:, :), dy(:, :)
      real(sp), allocatable :: height(:, :), elevation(:, :), hill(:, :)  !< By lane and tile [m]
      real(sp) :: lowest_ground = 0, highest_ground = 0  !< [m]
      logical :: on_ground = .true.  !< Every height is 0
      logical :: alike = .false.  !< Its maker vouches that the receptors differ only in place
   contains
      procedure :: store
      procedure :: store_all
      procedure :: distances_from
   end type receptor_patch

contains

   subroutine new_receptor_patches(receptors, patches, status)
      type(receptor_set), intent(in) :: receptors
      type(receptor_patch), allocatable, intent(out) :: patches(:)
      type(status_type), intent(inout) :: status
      integer, parameter :: full = lanes*tiles_per_patch
      integer, allocatable :: order(:), place(:), filled(:)
      integer :: i, n, p, stat

      n = size(receptors%x)
      allocate (order(n), place(n), patches((n - 1)/full + 1), stat=stat)
      call status%check_allocation(stat, "the receptors")
      if (status%failed()) return
      do i = 1, n
         order(i) = i
      end do
      call bisect(receptors%x, receptors%y, order)
      do i = 1, size(patches)
         call fill_patch(receptors, order((i - 1)*full + 1:min(i*full, n)), patches(i))
      end do
      ! Listing each patch's receptors in the case's order lets its results be stored in sequence.
      do i = 1, n
         place(order(i)) = i
      end do
      filled = spread(0, 1, size(patches))
      do i = 1, n
         p = (place(i) - 1)/full + 1
         filled(p) = filled(p) + 1
         patches(p)%receptor(filled(p)) = i
         patches(p)%slot(filled(p)) = place(i) - (p - 1)*full
      end do
   end subroutine new_receptor_patches

   !> Order points as the leaves of a k-d tree whose cuts fall between whole patches and tiles.
   pure recursive subroutine bisect(x, y, order)
      real(wp), intent(in) :: x(:), y(:)
      integer, intent(inout) :: order(:)
      integer :: unit, cut

      if (size(order) <= lanes) return
      unit = merge(lanes*tiles_per_patch, lanes, size(order) > lanes*tiles_per_patch)
      cut = unit*(((size(order) - 1)/unit + 1)/2)
      if (maxval(x(order)) - minval(x(order)) >= maxval(y(order)) - minval(y(order))) then
         call partition(x, y, order, cut)
      else
         call partition(y, x, order, cut)
      end if
      call bisect(x, y, order(:cut))
      call bisect(x, y, order(cut + 1:))
   end subroutine bisect

   !> Move the `count` points that are lowest in `major`, then in `minor`, to the front
   !> (Hoare's selection).
   pure subroutine partition(major, minor, order, count)
      real(wp), intent(in) :: major(:), minor(:)
      integer, intent(inout) :: order(:)
      integer, intent(in) :: count
      integer :: left, right, i, j, pivot

      left = 1
      right = size(order)
      do while (left < right)
         pivot = order((left + right)/2)
         i = left
         j = right
         do while (i <= j)
            do while (precedes(order(i), pivot))
               i = i + 1
            end do
            do while (precedes(pivot, order(j)))
               j = j - 1
            end do
            if (i > j) exit
            order([i, j]) = order([j, i])
            i = i + 1
            j = j - 1
         end do
         if (j < count) left = i
         if (count < i) right = j
      end do

   contains

      pure logical function precedes(a, b)
         integer, intent(in) :: a, b

         precedes = major(a) < major(b) .or. (major(a) == major(b) .and. minor(a) < minor(b))
      end function precedes

   end subroutine partition

   pure subroutine fill_patch(receptors, members, patch)
      type(receptor_set), intent(in) :: receptors
      integer, intent(in) :: members(:)
      type(receptor_patch), intent(out) :: patch
      integer :: tile, lane, n, in_tile(lanes)
      real(wp) :: centre(2), half_size(2)

      patch%count = size(members)
      allocate (patch%receptor(patch%count), patch%slot(patch%count))
      n = (patch%count - 1)/lanes + 1
      patch%tile_count = n
      allocate (patch%centre_x(n), patch%centre_y(n), patch%half_x(n), patch%half_y(n))
      allocate (patch%dx(lanes, n), patch%dy(lanes, n))
      allocate (patch%height(lanes, n), patch%elevation(lanes, n), patch%hill(lanes, n))
      do tile = 1, n
         in_tile = members([(min((tile - 1)*lanes + lane, patch%count), lane=1, lanes)])
         call box(receptors%x(in_tile), receptors%y(in_tile), centre, half_size)
         patch%centre_x(tile) = centre(1)
         patch%centre_y(tile) = centre(2)
         patch%half_x(tile) = real(half_size(1), sp)
         patch%half_y(tile) = real(half_size(2), sp)
         patch%dx(:, tile) = real(receptors%x(in_tile) - centre(1), sp)
         patch%dy(:, tile) = real(receptors%y(in_tile) - centre(2), sp)
         patch%height(:, tile) = real(receptors%height(in_tile), sp)
         patch%elevation(:, tile) = real(receptors%elevation(in_tile), sp)
         patch%hill(:, tile) = real(receptors%hill_height(in_tile), sp)
      end do
      call box(receptors%x(members), receptors%y(members), patch%centre, patch%half_size)
      patch%lowest_ground = minval(patch%elevation)
      patch%highest_ground = maxval(patch%elevation)
      patch%on_ground = all(patch%height == 0)
   end subroutine fill_patch

   !> Copy values from the order of the tiles to the patch's places in a field of all receptors.
   pure subroutine store(self, values, field)
      class(receptor_patch), intent(in) :: self
      real(wp), intent(in) :: values(lanes*self%tile_count)
      real(wp), contiguous, intent(inout) :: field(:)
      integer :: i

      associate (first => self%receptor(1), last => self%receptor(self%count))
         if (last - first + 1 == self%count) then
            !GCC$ unroll 4
            do i = 1, self%count
               field(first + i - 1) = values(self%slot(i))
            end do
         else
            do i = 1, self%count
               field(self%receptor(i)) = values(self%slot(i))
            end do
         end if
      end associate
   end subroutine store

   !> `store` for each group and species.
   pure subroutine store_all(self, values, field)
      class(receptor_patch), intent(in) :: self
      real(wp), contiguous, intent(in) :: values(:, :, :)
      real(wp), contiguous, intent(inout) :: field(:, :, :)  !< By receptor, group and species
      integer :: species, group

      do species = 1, size(field, 3)
         do group = 1, size(field, 2)
            call self%store(values(:, group, species), field(:, group, species))
         end do
      end do
   end subroutine store_all

   !> To the nearest and the farthest receptor [m].
   pure subroutine distances_from(self, point, nearest, farthest)
      class(receptor_patch), intent(in) :: self
      real(wp), intent(in) :: point(2)
      real(wp), intent(out) :: nearest, farthest
      real(wp) :: square(lanes)
      integer :: tile

      nearest = huge(nearest)
      farthest = 0
      do tile = 1, self%tile_count
         square = (self%centre_x(tile) - point(1) + self%dx(:, tile))**2 &
                  + (self%centre_y(tile) - point(2) + self%dy(:, tile))**2
         nearest = min(nearest, minval(square))
         farthest = max(farthest, maxval(square))
      end do
      nearest = sqrt(nearest)
      farthest = sqrt(farthest)
   end subroutine distances_from

   pure subroutine box(x, y, centre, half_size)
      real(wp), intent(in) :: x(:), y(:)
      real(wp), intent(out) :: centre(2), half_size(2)

      centre = [maxval(x) + minval(x), maxval(y) + minval(y)]/2
      half_size = [maxval(x) - minval(x), maxval(y) - minval(y)]/2
   end subroutine box

end module pyplume_receptor_tiles

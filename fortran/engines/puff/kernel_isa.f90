!> Adds a source's sweeps to a patch of receptors, visiting only the tiles that each reaches.
module pyplume_puff_kernel_isa
   use pyplume_area_nodes_isa, only: area_nodes
   use pyplume_gaussian_isa, only: batch_length, batch_tiles
   use pyplume_kinds, only: sp, wp
   use pyplume_puff, only: top_hat_variance
   use pyplume_puff_footprint_isa, only: strip_footprint, swept_footprint
   use pyplume_puff_section_isa, only: grow_sections, mend_sections, puff_density, sections
   use pyplume_receptor_tiles, only: lanes, receptor_patch, tiles_per_patch
   use pyplume_sigma_table, only: sigma_table
   use pyplume_sweep, only: in_air, sweep, sweep_record, to_ground, washed_out
   implicit none(type, external)
   private
   public :: add_sweeps

   !> What a sweep of mass 1 gives at some whole tiles of points, with `late` as in the footprint.
   type :: exposure
      real(sp), dimension(batch_length) :: whole, late  !< On the map [m-2]
      real(sp), dimension(batch_length) :: density, ground_density  !< In the vertical [m-1]
      real(sp), dimension(batch_length) :: z, elevation  !< Of the points [m]
      logical :: level  !< They are all on flat ground, so those two are filled in only once
   end type exposure

contains

   pure subroutine add_sweeps(record, step, tables, reach, groups, patch, total)
      type(sweep_record), intent(in) :: record
      integer, intent(in) :: step
      type(sigma_table), intent(in) :: tables(2:)
      real(wp), intent(in) :: reach  !< In sigmas
      integer, intent(in) :: groups(:)  !< All that the source is in
      type(receptor_patch), intent(in) :: patch
      !> By lane, tile, group, species and quantity: the concentration [g m-3], and then, if there
      !> is room for them, the dry and the wet flux to the ground below [g m-2 s-1]
      real(wp), contiguous, intent(inout) :: total(:, :, :, :, :)
      real(sp), dimension(tiles_per_patch) :: tile_x, tile_y, gap
      real(sp), dimension(batch_length) :: x, y
      integer :: reached(tiles_per_patch), count, i, first, last, k
      type(area_nodes) :: nodes
      type(sections) :: at
      type(exposure) :: seen

      seen%level = patch%on_ground .and. patch%lowest_ground == patch%highest_ground
      if (seen%level) seen%z = 0
      if (seen%level) seen%elevation = patch%lowest_ground
      do i = record%last(step - 1) + 1, record%last(step)
         associate (path => record%sweeps(i), table => tables(record%sweeps(i)%table))
            call find_reached(path, record, real(reach, sp), patch, tile_x, tile_y, gap, reached, &
                              count)
            call keep_cone(path, record, table, real(reach, sp), patch, tile_x, gap, at, reached, &
                           count)
            do first = 1, count, merge(1, batch_tiles, path%strip)
               last = merge(first, min(first + batch_tiles - 1, count), path%strip)
               call locate(path, patch, tile_x, tile_y, reached(first:last), x, y, seen)
               if (path%strip) then
                  call add_strip(path, record, i, table, x, y, reached(first), groups, &
                                 patch%on_ground, nodes, at, seen, total)
                  cycle
               end if
               k = lanes*(last - first + 1)
               at%s(:k) = abeam(x(:k), path%length + path%sigma_y(2), &
                                min(path%sigma_y(1), path%travel))
               if (path%slowness == 0) at%s(:k) = 0
               call describe(path, record, table, k, at)
               call swept_footprint(path, real(reach, sp), k, at, x, y, seen%whole, seen%late)
               call add_exposure(path, record, i, k, at, patch%on_ground, reached(first:last), &
                                 groups, seen, total)
            end do
         end associate
      end do
   end subroutine add_sweeps

   !> Each receptor sees the puff as it is abeam of it, within a sigma of the sweep [m].
   pure elemental real(sp) function abeam(x, ahead, behind)
      real(sp), value :: x, ahead, behind  !< From the sweep's start [m]

      abeam = max(min(x, ahead), -behind)
   end function abeam

   pure subroutine describe(path, record, table, n, at)
      type(sweep), intent(in) :: path
      type(sweep_record), intent(in) :: record
      type(sigma_table), intent(in) :: table
      integer, intent(in) :: n
      type(sections), intent(inout) :: at

      call grow_sections(path, table, n, at)
      if (path%birth > 0) call mend_sections(path, record%births(path%birth), table, n, at)
   end subroutine describe

   !> Integrate over an area for one tile, whose lanes are at x and y from the sweep's start.
   pure subroutine add_strip(path, record, number, table, x, y, tile, groups, &
                             on_ground, nodes, at, &
                             seen, total)
      type(sweep), intent(in) :: path
      type(sweep_record), intent(in) :: record
      integer, intent(in) :: number, tile, groups(:)
      type(sigma_table), intent(in) :: table
      real(sp), intent(in) :: x(lanes), y(lanes)
      logical, intent(in) :: on_ground
      type(area_nodes), intent(inout) :: nodes
      type(sections), intent(inout) :: at
      type(exposure), intent(inout) :: seen
      real(wp), contiguous, intent(inout) :: total(:, :, :, :, :)
      integer :: first, last, row, n

      associate (start => record%births(path%birth))
         ! Every sweep of the strip lays the same nodes, and takes its own share of them.
         nodes%variance_scale = path%scale(1)
         nodes%distance_scale = path%rate(1)
         nodes%added_variance = path%least(1) + path%rise_variance
         if (start%widening > 0) then
            nodes%distance_scale = start%widening
            nodes%added_variance = path%least(1)
         end if
         call nodes%lay(start%pieces, table, x + path%travel, y)
         do row = 1, batch_tiles - 1
            seen%z(lanes*row + 1:lanes*(row + 1)) = seen%z(:lanes)
            seen%elevation(lanes*row + 1:lanes*(row + 1)) = seen%elevation(:lanes)
         end do
         do first = 1, nodes%rows, batch_tiles
            last = min(first + batch_tiles - 1, nodes%rows)
            n = lanes*(last - first + 1)
            do row = first, last
               at%s(lanes*(row - first) + 1:lanes*(row - first + 1)) = nodes%distance(:lanes, row) &
                                                                       - path%travel
            end do
            if (maxval(at%s(:n)) < 0 .or. minval(at%s(:n)) > 1.001_sp*path%length) cycle
            call describe(path, record, table, n, at)
            call strip_footprint(path, real(start%area, sp), n, at, nodes%lower(:, first:last), &
                                 nodes%upper(:, first:last), nodes%weight(:, first:last), &
                                 seen%whole, seen%late)
            call add_exposure(path, record, number, n, at, on_ground, spread(tile, 1, n/lanes), &
                              groups, seen, total)
         end do
      end associate
   end subroutine add_strip

   !> Test the box around each tile against that around the sweep.
   pure subroutine find_reached(path, record, reach, patch, tile_x, tile_y, gap, reached, count)
      type(sweep), intent(in) :: path
      type(sweep_record), intent(in) :: record
      real(sp), intent(in) :: reach
      type(receptor_patch), intent(in) :: patch
      real(sp), intent(out) :: tile_x(tiles_per_patch), tile_y(tiles_per_patch)  !< As `locate`'s
      real(sp), intent(out) :: gap(tiles_per_patch)  !< Between the boxes, squared [m2]
      integer, intent(out) :: reached(tiles_per_patch), count
      integer :: i, first, hits
      integer, parameter :: word = 32, bit(word) = [(shiftl(1, i - 1), i=1, word)]
      real(sp) :: radius, along(2), across(2), dx, dy, gap_x, gap_y
      integer :: hit(tiles_per_patch)

      radius = 1.001_sp*reach*path%sigma_y(2)
      along = [0.0_sp, path%length]
      across = 0
      if (path%strip) then
         along = along + real(record%births(path%birth)%extent(:, 1), sp)
         across = real(record%births(path%birth)%extent(:, 2), sp)
      end if
      count = 0
      if (any(abs([path%x, path%y] - patch%centre) - patch%half_size &
              > radius + maxval(abs(along)) + maxval(abs(across)))) return
      hit(patch%tile_count:min(patch%tile_count + word, tiles_per_patch)) = 0
      do i = 1, patch%tile_count
         dx = real(patch%centre_x(i) - path%x, sp)
         dy = real(patch%centre_y(i) - path%y, sp)
         tile_x(i) = dx*path%east + dy*path%north
         tile_y(i) = dx*path%north - dy*path%east
         gap_x = max(along(1) - tile_x(i), tile_x(i) - along(2)) &
                 - patch%half_x(i)*abs(path%east) - patch%half_y(i)*abs(path%north)
         gap_y = max(across(1) - tile_y(i), tile_y(i) - across(2)) &
                 - patch%half_x(i)*abs(path%north) - patch%half_y(i)*abs(path%east)
         gap_x = gap_x*merge(1e6_sp, 1.0_sp, path%strip)  ! A strip's ends are sharp
         gap(i) = max(gap_x, 0.0_sp)**2 + max(gap_y, 0.0_sp)**2
         hit(i) = merge(-1, 0, gap(i) <= radius**2)
      end do
      do first = 0, patch%tile_count - 1, word
         hits = iany(iand(hit(first + 1:first + word), bit))
         do while (hits /= 0)
            count = count + 1
            reached(count) = first + trailz(hits) + 1
            hits = ibclr(hits, trailz(hits))
         end do
      end do
   end subroutine find_reached

   !> A puff that grows much on its sweep covers a cone within that box. Drop the tiles that are out
   !> of reach even of the spread at their far end, where the footprint would be exactly 0.
   pure subroutine keep_cone(path, record, table, reach, patch, tile_x, gap, at, reached, count)
      type(sweep), intent(in) :: path
      type(sweep_record), intent(in) :: record
      type(sigma_table), intent(in) :: table
      real(sp), intent(in) :: reach, tile_x(tiles_per_patch), gap(tiles_per_patch)
      type(receptor_patch), intent(in) :: patch
      type(sections), intent(inout) :: at  !< Room to work in
      integer, intent(inout) :: reached(tiles_per_patch), count
      real(sp), parameter :: much = 1.4_sp, margin = 1.02_sp
      real(sp) :: added
      integer :: k, tile, listed, padded

      if (count < lanes/2 .or. path%sigma_y(2) < much*path%sigma_y(1) .or. path%strip &
          .or. path%slowness == 0 .or. path%rate(1) < 0) return
      added = path%rise_variance
      if (path%birth > 0) then
         associate (start => record%births(path%birth))
            if (start%wake%acts) return
            added = max(added, real(start%spread_per_rise, sp)**2*maxval(start%rise**2))
         end associate
      end if
      added = added + real(top_hat_variance(real(path%width, wp)), sp)
      listed = count
      padded = lanes*((listed - 1)/lanes + 1)
      do k = 1, padded
         tile = reached(min(k, listed))
         at%s(k) = abeam(tile_x(tile) + patch%half_x(tile)*abs(path%east) &
                         + patch%half_y(tile)*abs(path%north), path%length + path%sigma_y(2), &
                         min(path%sigma_y(1), path%travel))
      end do
      call grow_sections(path, table, padded, at)
      count = 0
      do k = 1, listed
         tile = reached(k)
         reached(count + 1) = tile
         count = count + merge(1, 0, gap(tile) <= margin*reach**2*(at%variance_y(k) + added))
      end do
   end subroutine keep_cone

   !> The receptors of some tiles, along the sweep from its start and across it.
   pure subroutine locate(path, patch, tile_x, tile_y, chosen, x, y, seen)
      type(sweep), intent(in) :: path
      type(receptor_patch), intent(in) :: patch
      real(sp), intent(in) :: tile_x(tiles_per_patch), tile_y(tiles_per_patch)
      integer, intent(in) :: chosen(:)
      real(sp), intent(inout) :: x(batch_length), y(batch_length)
      type(exposure), intent(inout) :: seen
      integer :: k, tile, first

      do k = 1, size(chosen)
         tile = chosen(k)
         first = lanes*(k - 1) + 1
         call turn_tile(path%east, path%north, tile_x(tile), tile_y(tile), patch%dx(:, tile), &
                        patch%dy(:, tile), x(first), y(first))
         if (seen%level) cycle
         call copy_tile(patch%height(:, tile), seen%z(first))
         call copy_tile(patch%elevation(:, tile), seen%elevation(first))
      end do
   end subroutine locate

   !> Apart from `locate`, since only arrays of a known size make this loop vectorise.
   pure subroutine turn_tile(east, north, centre_x, centre_y, dx, dy, x, y)
      real(sp), value :: east, north, centre_x, centre_y
      real(sp), intent(in) :: dx(lanes), dy(lanes)
      real(sp), intent(out) :: x(lanes), y(lanes)

      x = centre_x + dx*east + dy*north
      y = centre_y + dx*north - dy*east
   end subroutine turn_tile

   pure subroutine copy_tile(from, to)
      real(sp), intent(in) :: from(lanes)
      real(sp), intent(out) :: to(lanes)

      to = from
   end subroutine copy_tile

   pure subroutine add_exposure(path, record, number, n, at, on_ground, chosen, groups, seen, total)
      type(sweep), intent(in) :: path
      type(sweep_record), intent(in) :: record
      integer, intent(in) :: number, n, chosen(:), groups(:)
      type(sections), intent(in) :: at
      logical, intent(in) :: on_ground
      type(exposure), intent(inout) :: seen
      real(wp), contiguous, intent(inout) :: total(:, :, :, :, :)
      real(sp), parameter :: ground(batch_length) = 0, wanted(lanes) = 1
      integer :: species, g

      associate (split => record%draughts(max(path%draught, 1)), &
                 weights => record%weights(:, :, number))
         if (seen%level .and. path%slowness == 0 .and. .not. path%strip) then
            ! Every point sees the same frozen puff from the same height.
            call puff_density(path, split, lanes, at, .true., ground, seen%elevation, wanted, &
                              seen%density)
            seen%density(:n) = seen%density(1)
         else
            call puff_density(path, split, n, at, on_ground, seen%z, seen%elevation, seen%whole, &
                              seen%density)
         end if
         if (any(weights(to_ground, :) /= 0)) then
            seen%ground_density(:n) = seen%density(:n)
            if (.not. on_ground) call puff_density(path, split, n, at, .true., ground, &
                                                   seen%elevation, seen%whole, seen%ground_density)
         end if
         do species = 1, size(weights, 2)
            associate (air => weights(in_air:in_air + 1, species), &
                       dry => weights(to_ground:to_ground + 1, species), &
                       wet => weights(washed_out:washed_out + 1, species))
               if (air(1) == 0 .and. air(2) == 0 .and. wet(1) == 0) cycle
               do g = 1, size(groups)
                  call add_tiles(air(1), air(2), seen%density, total(:, :, groups(g), species, 1))
                  if (dry(1) /= 0) call add_tiles(dry(1), dry(2), seen%ground_density, &
                                                  total(:, :, groups(g), species, 2))
                  if (wet(1) /= 0) call add_tiles(wet(1), wet(2), ground + 1, &
                                                  total(:, :, groups(g), species, 3))
               end do
            end associate
         end do
      end associate

   contains

      pure subroutine add_tiles(first, last, density, field)
         real(wp), intent(in) :: first, last  !< The weight at the sweep's start and end
         real(sp), intent(in) :: density(batch_length)
         real(wp), intent(inout) :: field(lanes, size(total, 2))
         integer :: k, j

         do k = 1, size(chosen)
            j = lanes*(k - 1) + 1
            call add_tile(first, last, seen%whole(j), seen%late(j), density(j), field(:, chosen(k)))
         end do
      end subroutine add_tiles

   end subroutine add_exposure

   !> Apart for the same reason as `turn_tile`.
   pure subroutine add_tile(first, last, whole, late, density, field)
      real(wp), value :: first, last
      real(sp), intent(in) :: whole(lanes), late(lanes), density(lanes)
      real(wp), intent(inout) :: field(lanes)

      field = field + (first*(whole - late) + last*late)*density
   end subroutine add_tile

end module pyplume_puff_kernel_isa

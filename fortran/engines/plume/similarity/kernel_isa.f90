!> Adds up an hour's similarity plumes over a patch of receptors.
module pyplume_similarity_kernel_isa
   use pyplume_area_nodes_isa, only: area_nodes, area_reach, extent_of
   use pyplume_case, only: case_type
   use pyplume_dividing_streamline, only: streamline_table
   use pyplume_gaussian_isa, only: batch_length, batch_tiles, root_two_pi
   use pyplume_kinds, only: sp, wp
   use pyplume_receptor_tiles, only: lanes, receptor_patch, tiles_per_patch
   use pyplume_similarity_forms_isa, only: places
   use pyplume_similarity_plume, only: similarity_plume
   use pyplume_similarity_profiles, only: boundary_layer
   use pyplume_similarity_sections_isa, only: coherent, exact_sections, main_density, &
                                              main_narrowness, ring, section_count, section_table, &
                                              slowness, upper_density, upper_narrowness
   use pyplume_source, only: area_kind, source_type
   use pyplume_tiles_isa, only: add_to_groups, turn_tile
   use pyplume_vector_math_isa, only: decline, normal_share
   implicit none(type, external)
   private
   public :: sum_similarity_plumes

   real(sp), parameter :: most_sigmas = 5  !< Farther from the axis only the ring is left

contains

   pure subroutine sum_similarity_plumes(study, plumes, rate, layers, streamlines, layer_of, &
                                         patch, reach, total)
      type(case_type), intent(in) :: study
      type(similarity_plume), intent(in) :: plumes(:)  !< By source
      real(wp), intent(in) :: rate(:, :)  !< By species and source
      type(boundary_layer), intent(in) :: layers(:)
      type(streamline_table), intent(in) :: streamlines(:)  !< Of each layer
      integer, intent(in) :: layer_of(:)  !< By source
      type(receptor_patch), intent(in) :: patch
      real(sp), intent(in) :: reach(:, :)  !< By source: the range of distances that count [m]
      !> [g m-3]
      real(wp), intent(out) :: total(lanes, patch%tile_count, study%group_count, size(rate, 1))
      type(section_table) :: table
      type(places) :: at
      type(area_nodes) :: nodes
      real(sp) :: decay(size(rate, 1))
      integer :: s, i

      total = 0
      do s = 1, size(plumes)
         if (.not. plumes(s)%emits) cycle
         associate (plume => plumes(s), source => study%sources(s), layer => layers(layer_of(s)), &
                    streamline => streamlines(layer_of(s)))
            decay = merge(real(study%species%decay_rate, sp), 0.0_sp, plume%decays)
            at%on_ground = patch%on_ground
            at%level = patch%lowest_ground == real(plume%elevation, sp) &
                       .and. patch%highest_ground == patch%lowest_ground
            at%level = at%level .or. study%schemes%terrain == "flat"
            if (patch%alike .or. source%kind == area_kind) then
               call place(plume, patch, [(1, i=1, batch_tiles)], at)
               call table%fill(plume, layer, streamline, at, reach(1, s), reach(2, s))
            end if
            if (source%kind == area_kind) then
               call add_area(plume, source, layer, streamline, table, patch, rate(:, s), decay, &
                             at, nodes, total)
            else
               call add_point(plume, source, layer, streamline, table, patch, rate(:, s), decay, &
                              at, total)
            end if
         end associate
      end do
   end subroutine sum_similarity_plumes

   pure subroutine place(plume, patch, chosen, at)
      type(similarity_plume), intent(in) :: plume
      type(receptor_patch), intent(in) :: patch
      integer, intent(in) :: chosen(:)  !< Tiles
      type(places), intent(inout) :: at
      real(sp) :: base, relief
      integer :: k

      base = real(plume%elevation, sp)
      relief = merge(0.0_sp, 1.0_sp, at%level)
      do k = 1, size(chosen)
         call shifted(patch%height(:, chosen(k)), 0.0_sp, 1.0_sp, at%z(lanes*(k - 1) + 1))
         call shifted(patch%elevation(:, chosen(k)), base, relief, at%terrain(lanes*(k - 1) + 1))
         call shifted(patch%hill(:, chosen(k)), base, relief, at%hill(lanes*(k - 1) + 1))
      end do

   contains

      pure subroutine shifted(given, base, factor, values)
         real(sp), intent(in) :: given(lanes), base, factor
         real(sp), intent(out) :: values(lanes)

         values = (given - base)*factor
      end subroutine shifted

   end subroutine place

   !> The tiles' centres as a source sees them, downwind and across [m].
   pure subroutine turn_centres(plume, patch, x, y)
      type(similarity_plume), intent(in) :: plume
      type(receptor_patch), intent(in) :: patch
      real(sp), intent(out) :: x(tiles_per_patch), y(tiles_per_patch)
      real(wp) :: dx, dy
      integer :: i

      do i = 1, patch%tile_count
         dx = patch%centre_x(i) - plume%x
         dy = patch%centre_y(i) - plume%y
         x(i) = real(dx*plume%east + dy*plume%north, sp)
         y(i) = real(dx*plume%north - dy*plume%east, sp)
      end do
   end subroutine turn_centres

   !> Tiles that the coherent plume reaches get it and the ring; the others only the ring.
   pure subroutine add_point(plume, source, layer, streamline, table, patch, rate, decay, at, total)
      type(similarity_plume), intent(in) :: plume
      type(source_type), intent(in) :: source
      type(boundary_layer), intent(in) :: layer
      type(streamline_table), intent(in) :: streamline
      type(section_table), intent(in) :: table  !< Filled if the patch's receptors are alike
      type(receptor_patch), intent(in) :: patch
      real(wp), intent(in) :: rate(:)  !< By species
      real(sp), intent(in) :: decay(:)  !< By species [s-1]
      type(places), intent(inout) :: at
      real(wp), contiguous, intent(inout) :: total(:, :, :, :)
      real(sp), dimension(tiles_per_patch) :: centre_x, centre_y
      real(sp), dimension(batch_length) :: x, y, square, distance, unit, axis, age, axis_age
      real(sp) :: sections(batch_length, section_count), nearest
      integer :: order(tiles_per_patch + 1), reached, first, last, k, n, species
      logical :: decays

      decays = any(decay > 0)
      nearest = real(plume%nearest_radius**2, sp)
      call turn_centres(plume, patch, centre_x, centre_y)
      call sort_tiles(plume, table, patch, centre_x, centre_y, order, reached)
      first = 1
      do while (first <= patch%tile_count)
         last = min(first + batch_tiles - 1, merge(reached, patch%tile_count, first <= reached))
         n = lanes*(last - first + 1)
         do k = first, last
            call turn_tile(centre_x(order(k)), centre_y(order(k)), real(plume%east, sp), &
                           real(plume%north, sp), patch%dx(:, order(k)), patch%dy(:, order(k)), &
                           x(lanes*(k - first) + 1), y(lanes*(k - first) + 1))
         end do
         square(:n) = x(:n)**2 + y(:n)**2
         if (.not. patch%alike) call place(plume, patch, order(first:last), at)
         call find(square, ring, merge(slowness, merge(coherent, ring, first <= reached), decays), &
                   sections)
         unit(:n) = merge(sections(:n, ring), 0.0_sp, square(:n) >= nearest)
         if (decays) age(:n) = sqrt(square(:n))*sections(:n, slowness)
         if (first <= reached) then
            axis(:n) = merge(sections(:n, coherent)/root_two_pi, 0.0_sp, square(:n) >= nearest)
            axis(:n) = merge(axis(:n), 0.0_sp, x(:n) >= 1)
            square(:n) = max(x(:n), 1.0_sp)**2
            call find(square, merge(slowness, main_density, decays), &
                      merge(upper_narrowness, main_narrowness, plume%crossing%share > 0), sections)
            distance(:n) = across(y(:n), sections(:n, main_density), sections(:n, main_narrowness))
            if (plume%crossing%share > 0) then
               distance(:n) = distance(:n) + across(y(:n), sections(:n, upper_density), &
                                                    sections(:n, upper_narrowness))
            end if
            axis(:n) = axis(:n)*distance(:n)
            if (decays) axis_age(:n) = max(x(:n), 0.0_sp)*sections(:n, slowness)
            if (.not. decays) unit(:n) = unit(:n) + axis(:n)
         else if (decays) then
            axis(:n) = 0
            axis_age(:n) = 0
         end if
         do species = 1, size(rate)
            if (decays) then
               distance(:n) = unit(:n)*decline(decay(species)*age(:n)) &
                              + axis(:n)*decline(decay(species)*axis_age(:n))
               call add_to_groups(source, rate(species), distance, order(first:last), &
                                  total(:, :, :, species))
            else
               call add_to_groups(source, rate(species), unit, order(first:last), &
                                  total(:, :, :, species))
            end if
         end do
         first = last + 1
      end do

   contains

      pure subroutine find(square, first_kind, last_kind, sections)
         real(sp), intent(in) :: square(batch_length)
         integer, intent(in) :: first_kind, last_kind
         real(sp), intent(inout) :: sections(batch_length, section_count)

         call find_sections(plume, layer, streamline, table, patch%alike, at, n, square, &
                            first_kind, last_kind, sections)
      end subroutine find

      pure elemental real(sp) function across(y, density, narrowness)
         real(sp), value :: y, density, narrowness

         across = density*narrowness*decline(min(abs(y*narrowness), 10.0_sp)**2/2)
         across = merge(across, 0.0_sp, abs(y*narrowness) < most_sigmas)
      end function across

   end subroutine add_point

   !> At least the sections of a range of kinds.
   pure subroutine find_sections(plume, layer, streamline, table, tabulated, at, n, square, &
                                 first_kind, last_kind, sections)
      type(similarity_plume), intent(in) :: plume
      type(boundary_layer), intent(in) :: layer
      type(streamline_table), intent(in) :: streamline
      type(section_table), intent(in) :: table
      logical, intent(in) :: tabulated
      type(places), intent(in) :: at
      integer, intent(in) :: n, first_kind, last_kind
      real(sp), intent(in) :: square(n)  !< Of the distance [m2]
      real(sp), intent(inout) :: sections(batch_length, section_count)
      real(sp) :: work(batch_length)
      integer :: row(batch_length), kind

      if (tabulated) then
         call table%locate(n, square, row, work)
         do kind = first_kind, last_kind
            call table%look_up(kind, n, row, work, sections(:, kind))
         end do
      else
         work(:n) = sqrt(max(square, 0.9_sp))
         call exact_sections(plume, layer, streamline, at, n, work, sections)
      end if
   end subroutine find_sections

   !> Put first the tiles whose box the coherent plume may reach. Without a table that is every
   !> one with a corner downwind.
   pure subroutine sort_tiles(plume, table, patch, x, y, order, reached)
      type(similarity_plume), intent(in) :: plume
      type(section_table), intent(in) :: table
      type(receptor_patch), intent(in) :: patch
      real(sp), intent(in) :: x(tiles_per_patch), y(tiles_per_patch)  !< Of their centres
      integer, intent(out) :: order(tiles_per_patch + 1), reached
      real(sp), parameter :: margin = 1.1_sp  ! A plume can narrow a little with distance
      real(sp), dimension(tiles_per_patch) :: far, side, square, share, narrowness, upper
      real(sp) :: east, north, upwind, left, right
      integer :: row(tiles_per_patch), hit(tiles_per_patch), i, n, k

      n = patch%tile_count
      east = real(abs(plume%east), sp)
      north = real(abs(plume%north), sp)
      call extent_of(plume%pieces, plume%piece_count, upwind, left, right)
      far(:n) = x(:n) - upwind + patch%half_x*east + patch%half_y*north
      side(:n) = max(y(:n) - right, left - y(:n)) - patch%half_x*north - patch%half_y*east
      narrowness(:n) = 0
      if (patch%alike) then
         square(:n) = max(far(:n), 1.0_sp)**2
         call table%locate(n, square, row, share)
         call table%look_up(main_narrowness, n, row, share, narrowness)
         if (plume%crossing%share > 0) then
            call table%look_up(upper_narrowness, n, row, share, upper)
            narrowness(:n) = min(narrowness(:n), upper(:n))
         end if
      end if
      hit(:n) = merge(1, 0, far(:n) > 0)*merge(1, 0, side(:n)*narrowness(:n) < margin*most_sigmas)
      k = 0
      do i = 1, n
         order(k + 1) = i
         k = k + hit(i)
      end do
      reached = k
      do i = 1, n
         order(k + 1) = i
         k = k + 1 - hit(i)
      end do
   end subroutine sort_tiles

   !> The integral upwind over an area, which does not meander.
   pure subroutine add_area(plume, source, layer, streamline, table, patch, rate, decay, at, &
                            nodes, total)
      type(similarity_plume), intent(in) :: plume
      type(source_type), intent(in) :: source
      type(boundary_layer), intent(in) :: layer
      type(streamline_table), intent(in) :: streamline
      type(section_table), intent(in) :: table  !< At least to size the panels
      type(receptor_patch), intent(in) :: patch
      real(wp), intent(in) :: rate(:)
      real(sp), intent(in) :: decay(:)
      type(places), intent(inout) :: at
      type(area_nodes), intent(inout) :: nodes
      real(wp), contiguous, intent(inout) :: total(:, :, :, :)
      real(sp), dimension(tiles_per_patch) :: centre_x, centre_y
      real(sp) :: x(lanes), y(lanes), unit(lanes, size(rate))
      integer :: order(tiles_per_patch + 1), reached, k, tile, first, last, species, i

      ! The table is the first receptor's. On other ground the plume may be some times as wide.
      nodes%reach = merge(1, 4, patch%alike)*area_reach
      call turn_centres(plume, patch, centre_x, centre_y)
      call sort_tiles(plume, table, patch, centre_x, centre_y, order, reached)
      do k = 1, reached
         tile = order(k)
         call turn_tile(centre_x(tile), centre_y(tile), real(plume%east, sp), &
                        real(plume%north, sp), patch%dx(:, tile), patch%dy(:, tile), x, y)
         call nodes%lay(plume%pieces(:plume%piece_count), table, x, y)
         if (nodes%rows == 0) cycle
         if (.not. patch%alike) call place(plume, patch, [(tile, i=1, batch_tiles)], at)
         unit = 0
         do first = 1, nodes%rows, batch_tiles
            last = min(first + batch_tiles - 1, nodes%rows)
            call add_nodes(lanes*(last - first + 1), nodes%distance(:, first:last), &
                           nodes%lower(:, first:last), nodes%upper(:, first:last), &
                           nodes%weight(:, first:last), unit)
         end do
         do species = 1, size(rate)
            call add_to_groups(source, rate(species)*plume%flux_per_rate, unit(:, species), &
                               [tile], total(:, :, :, species))
         end do
      end do

   contains

      pure subroutine add_nodes(n, distance, lower, upper, weight, unit)
         integer, intent(in) :: n
         real(sp), dimension(n), intent(in) :: distance, lower, upper, weight
         real(sp), intent(inout) :: unit(lanes, size(rate))
         real(sp) :: sections(batch_length, section_count), term(batch_length), left(batch_length)
         integer :: species, k

         term(:n) = distance**2
         call find_sections(plume, layer, streamline, table, patch%alike, at, n, term, &
                            merge(slowness, main_density, any(decay > 0)), main_narrowness, &
                            sections)
         term(:n) = weight*sections(:n, main_density) &
                    *normal_share(lower*sections(:n, main_narrowness), &
                                  upper*sections(:n, main_narrowness))
         do species = 1, size(rate)
            if (rate(species) == 0) cycle
            if (decay(species) > 0) then
               left(:n) = term(:n)*decline(decay(species)*distance*sections(:n, slowness))
            else
               left(:n) = term(:n)
            end if
            do k = 0, n - lanes, lanes
               unit(:, species) = unit(:, species) + left(k + 1:k + lanes)
            end do
         end do
      end subroutine add_nodes

   end subroutine add_area

end module pyplume_similarity_kernel_isa

!> Adds up an hour's plumes over a patch of receptors, visiting only the tiles that each reaches.
module pyplume_plume_kernel_isa
   use pyplume_area_kernel_isa, only: area_plume
   use pyplume_area_nodes_isa, only: area_nodes, area_reach, extent_of
   use pyplume_case, only: case_type
   use pyplume_fumigation_isa, only: widening_per_height
   use pyplume_gaussian_isa, only: batch_length, batch_tiles, settled_spreads
   use pyplume_kinds, only: sp, wp
   use pyplume_low_wind_kernel_isa, only: low_wind_area, low_wind_point
   use pyplume_plume, only: plume_type
   use pyplume_point_kernel_isa, only: most_sigmas, point_plume, receptor_batch, sector_slope, &
                                       widest_slope
   use pyplume_receptor_tiles, only: lanes, receptor_patch, tiles_per_patch
   use pyplume_sigma_table, only: sigma_table
   use pyplume_source, only: area_kind
   use pyplume_tiles_isa, only: add_to_groups, turn_tile
   use pyplume_vector_math_isa, only: decline
   implicit none(type, external)
   private
   public :: sum_plumes

   !> Tiles' centres as a source sees them, and which of them its plume may reach.
   type :: tiles_in_wind
      real(sp) :: x(tiles_per_patch) = 0, y(tiles_per_patch) = 0  !< Downwind and across [m]
      integer :: reached(tiles_per_patch + 1) = 0
      integer :: count = 0
   end type tiles_in_wind

contains

   pure subroutine sum_plumes(study, plumes, rate, table, patch, total)
      type(case_type), intent(in) :: study
      type(plume_type), intent(in) :: plumes(:)  !< By source
      real(wp), intent(in) :: rate(:, :)  !< By species and source
      type(sigma_table), intent(in) :: table
      type(receptor_patch), intent(in) :: patch
      !> [g m-3]
      real(wp), intent(out) :: total(lanes, patch%tile_count, study%group_count, size(rate, 1))
      type(tiles_in_wind) :: tiles
      type(receptor_batch) :: batch
      type(area_nodes) :: nodes
      real(wp) :: decay_rate(size(rate, 1))
      real(sp) :: unit(batch_length), age(batch_length), decayed(batch_length)
      real(sp) :: by_species(lanes, size(rate, 1))
      integer :: s, first, k, species, n

      total = 0
      decay_rate = study%species%decay_rate
      do s = 1, size(plumes)
         if (.not. plumes(s)%emits) cycle
         associate (plume => plumes(s), source => study%sources(s))
            call find_reached(plume, table, patch, tiles)
            do first = 1, tiles%count, batch_tiles
               associate (chosen => tiles%reached(first:min(first + batch_tiles - 1, tiles%count)))
                  call fill_batch(plume, patch, tiles, chosen, batch)
                  if (source%kind == area_kind .and. .not. plume%low_wind) then
                     do k = 1, size(chosen)
                        n = lanes*(k - 1)
                        call area_plume(plume, table, batch%x(n + 1:), batch%y(n + 1:), &
                                        batch%z(n + 1:), decay_rate, nodes, by_species)
                        do species = 1, size(rate, 1)
                           call add_to_groups(source, rate(species, s), by_species(:, species), &
                                              chosen(k:k), total(:, :, :, species))
                        end do
                     end do
                     cycle
                  end if
                  if (.not. plume%low_wind) then
                     call point_plume(plume, table, batch, unit, age)
                  else if (source%kind == area_kind) then
                     call low_wind_area(plume, batch, unit, age)
                  else
                     call low_wind_point(plume, batch, unit, age)
                  end if
                  n = lanes*size(chosen)
                  do species = 1, size(rate, 1)
                     if (decay_rate(species) > 0) then
                        decayed(:n) = unit(:n)*decline(real(decay_rate(species), sp)*age(:n))
                        call add_to_groups(source, rate(species, s), decayed, chosen, &
                                           total(:, :, :, species))
                     else
                        call add_to_groups(source, rate(species, s), unit, chosen, &
                                           total(:, :, :, species))
                     end if
                  end do
               end associate
            end do
         end associate
      end do
   end subroutine sum_plumes

   !> Test the box around each tile against the plume's width at the box's far end.
   pure subroutine find_reached(plume, table, patch, tiles)
      type(plume_type), intent(in) :: plume
      type(sigma_table), intent(in) :: table
      type(receptor_patch), intent(in) :: patch
      type(tiles_in_wind), intent(inout) :: tiles
      real(sp), parameter :: margin = 1.001_sp  ! For rounding
      real(sp), dimension(tiles_per_patch) :: far, side, variance_y, variance_z
      real(sp) :: east, north, upwind, left, right, sigmas, wake, sector, slope, reach, widening
      real(wp) :: dx, dy
      integer :: hit(tiles_per_patch), i, n

      n = patch%tile_count
      call extent_of(plume%pieces, plume%piece_count, upwind, left, right)
      sigmas = most_sigmas
      slope = widest_slope
      if (plume%piece_count > 0) then
         sigmas = real(area_reach, sp)
         slope = 1e6_sp
      end if
      east = real(abs(plume%east), sp)
      north = real(abs(plume%north), sp)
      do i = 1, n
         dx = patch%centre_x(i) - plume%x
         dy = patch%centre_y(i) - plume%y
         tiles%x(i) = real(dx*plume%east + dy*plume%north, sp)
         tiles%y(i) = real(dx*plume%north - dy*plume%east, sp)
         far(i) = tiles%x(i) - upwind + patch%half_x(i)*east + patch%half_y(i)*north
         side(i) = max(tiles%y(i) - right, left - tiles%y(i)) &
                   - patch%half_x(i)*north - patch%half_y(i)*east
      end do
      call settled_spreads(plume%axis, table, n, far, variance_y, variance_z)
      wake = 0
      if (plume%axis%wake%acts) wake = real(plume%axis%wake%final_sigma_y(), sp)
      sector = merge(sector_slope, 0.0_sp, plume%complex_terrain)
      widening = 0
      if (plume%fumigates) widening = widening_per_height*real(plume%axis%final_height, sp)
      do i = 1, n
         reach = max(sigmas*(sqrt(variance_y(i) + wake**2) + widening), sector*far(i))
         reach = margin*min(reach, slope*far(i))
         hit(i) = merge(1, 0, max(side(i), tiny(reach)) <= reach)
      end do
      if (plume%low_wind) hit(:n) = 1
      n = 0
      do i = 1, patch%tile_count
         tiles%reached(n + 1) = i
         n = n + hit(i)
      end do
      tiles%count = n
   end subroutine find_reached

   pure subroutine fill_batch(plume, patch, tiles, chosen, batch)
      type(plume_type), intent(in) :: plume
      type(receptor_patch), intent(in) :: patch
      type(tiles_in_wind), intent(in) :: tiles
      integer, intent(in) :: chosen(:)
      type(receptor_batch), intent(inout) :: batch
      real(sp) :: east, north, base
      integer :: k, at, tile

      east = real(plume%east, sp)
      north = real(plume%north, sp)
      base = real(plume%elevation, sp)
      batch%tiles = size(chosen)
      batch%on_ground = patch%on_ground
      batch%level = plume%flat .or. (patch%lowest_ground == base .and. patch%highest_ground == base)
      do k = 1, size(chosen)
         tile = chosen(k)
         at = lanes*(k - 1) + 1
         call turn_tile(tiles%x(tile), tiles%y(tile), east, north, patch%dx(:, tile), &
                        patch%dy(:, tile), batch%x(at), batch%y(at))
      end do
      if (batch%on_ground .and. batch%level .and. .not. plume%complex_terrain) return
      do k = 1, size(chosen)
         at = lanes*(k - 1)
         batch%z(at + 1:at + lanes) = patch%height(:, chosen(k))
         batch%terrain(at + 1:at + lanes) = patch%elevation(:, chosen(k)) - base
      end do
   end subroutine fill_batch

end module pyplume_plume_kernel_isa

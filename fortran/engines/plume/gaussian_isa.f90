!> The vectorised parts of a Gaussian plume that every kind of source shares.
module pyplume_gaussian_isa
   use pyplume_constants, only: pi
   use pyplume_kinds, only: sp, wp
   use pyplume_plume, only: no_lid, plume_axis
   use pyplume_receptor_tiles, only: lanes
   use pyplume_sigma_table, only: farthest_node, first_row, last_row, lateral, nearest_node, &
                                  row_bits, row_length, sigma_table, vertical
   use pyplume_vector_math_isa, only: decline
   implicit none(type, external)
   private
   public :: batch_tiles, batch_length, root_two_pi, fetch_rows, settled_spreads, vertical_density

   !> Points are worked on in batches that stay in the first-level cache.
   integer, parameter :: batch_tiles = 16, batch_length = lanes*batch_tiles
   real(sp), parameter :: root_two_pi = real(sqrt(2*pi), sp)
   real(sp), parameter :: reach = 5  !< Images this many sigmas farther off add under 4e-6

contains

   !> The variances of the settled plume [m2].
   pure subroutine settled_spreads(axis, table, n, distance, variance_y, variance_z)
      type(plume_axis), intent(in) :: axis
      type(sigma_table), intent(in) :: table
      integer, intent(in) :: n  !< At most batch_length
      real(sp), intent(in) :: distance(n)  !< [m]
      real(sp), intent(out) :: variance_y(n), variance_z(n)
      real(sp) :: rows(row_length, batch_length), share(batch_length), added_y, added_z
      integer :: i

      added_y = real(axis%added_variance_y, sp)
      added_z = real(axis%added_variance_z, sp)
      call fetch_rows(table%rows, n, distance, real(axis%shift_y, sp), rows, share)
      do i = 1, n
         variance_y(i) = rows(lateral, i) + share(i)*rows(lateral + 1, i) + added_y
         variance_z(i) = rows(vertical, i) + share(i)*rows(vertical + 1, i) + added_z
      end do
      if (axis%shift_z == axis%shift_y) return
      call fetch_rows(table%rows, n, distance, real(axis%shift_z, sp), rows, share)
      do i = 1, n
         variance_z(i) = rows(vertical, i) + share(i)*rows(vertical + 1, i) + added_z
      end do
   end subroutine settled_spreads

   !> Copying whole rows one by one is several times faster than four gather instructions.
   pure subroutine fetch_rows(table, n, distance, shift, rows, share)
      real(sp), intent(in) :: table(row_length, first_row:last_row)
      integer, intent(in) :: n
      real(sp), intent(in) :: distance(n), shift
      real(sp), intent(out) :: rows(row_length, n)
      real(sp), intent(out) :: share(n)  !< Of the way to the next row
      integer :: row(batch_length), bits, i

      do i = 1, n
         bits = transfer(min(max(distance(i) + shift, nearest_node), farthest_node), bits)
         row(i) = shiftr(bits, row_bits)
         share(i) = real(ibits(bits, 0, row_bits), sp)*2.0_sp**(-row_bits)
      end do
      !GCC$ unroll 4
      do i = 1, n
         rows(:, i) = table(:, row(i))
      end do
   end subroutine fetch_rows

   !> The plume's share per metre of height, reflected at the ground and at the lid [m-1].
   pure subroutine vertical_density(tiles, lid, reflection, on_ground, z, height, variance, &
                                    wanted, density)
      integer, intent(in) :: tiles  !< At most batch_tiles
      real(wp), intent(in) :: lid  !< [m]
      real(wp), intent(in) :: reflection  !< The share that the ground gives back
      logical, intent(in) :: on_ground  !< Every z is 0, which halves the work
      real(sp), intent(in) :: z(lanes, tiles), height(lanes, tiles)  !< Receptor and plume [m]
      real(sp), intent(in) :: variance(lanes, tiles)  !< sigma_z**2 [m2]
      real(sp), intent(in) :: wanted(lanes, tiles)  !< Where it is 0 the result may be rough
      real(sp), intent(out) :: density(lanes, tiles)
      real(sp), parameter :: largest_sigma = 5000  ! [m]
      real(sp), parameter :: mixed = 1.6_sp  ! sigma_z over the lid from which the layer is uniform
      real(sp) :: sigma(lanes, batch_tiles), inverse(lanes, batch_tiles), depth, mixed_sigma, needed
      integer :: images(lanes, batch_tiles), tile, i, image

      depth = real(lid, sp)
      do tile = 1, tiles
         do i = 1, lanes
            sigma(i, tile) = min(sqrt(variance(i, tile)), largest_sigma)
            inverse(i, tile) = 1/sigma(i, tile)
         end do
      end do
      if (reflection < 1) then
         call partly_reflected(lanes*tiles, lid, reflection, z, height, inverse, wanted, density)
         return
      end if
      density = 0
      call add_pair(lanes*tiles, 0.0_sp, on_ground, z, height, inverse, density)
      if (lid < no_lid) then
         do tile = 1, tiles
            do i = 1, lanes
               needed = (reach*sigma(i, tile)/2 + max(z(i, tile), height(i, tile)))*(1/depth)
               images(i, tile) = merge(int(needed), 0, &
                                       sigma(i, tile) < mixed*depth .and. wanted(i, tile) > 0)
            end do
         end do
         do tile = 1, tiles
            do image = 1, maxval(images(:, tile))
               call add_pair(lanes, 2*image*depth, on_ground, z(:, tile), height(:, tile), &
                             inverse(:, tile), density(:, tile))
               call add_pair(lanes, -2*image*depth, on_ground, z(:, tile), height(:, tile), &
                             inverse(:, tile), density(:, tile))
            end do
         end do
      end if
      mixed_sigma = merge(mixed*depth, huge(depth), lid < no_lid)
      do tile = 1, tiles
         do i = 1, lanes
            density(i, tile) = merge(1/depth, density(i, tile)*inverse(i, tile)*(1/root_two_pi), &
                                     sigma(i, tile) >= mixed_sigma)
         end do
      end do
   end subroutine vertical_density

   !> The same where the ground gives back only a share. Each image is weakened once for each time
   !> that it met the ground, so the layer empties and never becomes uniform.
   pure subroutine partly_reflected(n, lid, reflection, z, height, inverse_sigma, wanted, density)
      integer, intent(in) :: n
      real(wp), intent(in) :: lid  !< [m]
      real(wp), intent(in) :: reflection  !< The share that the ground gives back
      real(sp), intent(in) :: z(n), height(n), inverse_sigma(n), wanted(n)
      real(sp), intent(out) :: density(n)
      real(sp), parameter :: negligible = 1e-7_sp
      real(sp) :: share, weight, offset, farthest
      integer :: image

      share = real(reflection, sp)
      density = at(height - z, inverse_sigma) + share*at(height + z, inverse_sigma)
      if (lid < no_lid) then
         farthest = maxval(merge(reach/(2*inverse_sigma) + max(z, height), 0.0_sp, wanted > 0))
         weight = 1
         do image = 1, int(min(farthest/lid, 1e6_wp))
            offset = real(2*image*lid, sp)
            density = density + weight*(at(offset - height - z, inverse_sigma) &
                                        + share*(at(offset - height + z, inverse_sigma) &
                                                 + at(offset + height - z, inverse_sigma) &
                                                 + share*at(offset + height + z, inverse_sigma)))
            weight = weight*share
            if (weight < negligible) exit
         end do
      end if
      density = density*inverse_sigma*(1/root_two_pi)

   contains

      pure elemental real(sp) function at(distance, inverse)
         real(sp), value :: distance, inverse

         at = decline((distance*inverse)**2/2)
      end function at

   end subroutine partly_reflected

   !> Add the Gaussians of a plume raised by `offset` and of its mirror image in the ground.
   pure subroutine add_pair(n, offset, on_ground, z, height, inverse_sigma, total)
      integer, intent(in) :: n
      real(sp), intent(in) :: offset
      logical, intent(in) :: on_ground
      real(sp), intent(in) :: z(n), height(n), inverse_sigma(n)
      real(sp), intent(inout) :: total(n)

      if (on_ground) then
         total = total + 2*decline(((height + offset)*inverse_sigma)**2/2)
      else
         total = total + decline(((height + offset - z)*inverse_sigma)**2/2) &
                 + decline(((height + offset + z)*inverse_sigma)**2/2)
      end if
   end subroutine add_pair

end module pyplume_gaussian_isa

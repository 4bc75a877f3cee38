!> Patches of receptors that differ only in their place, so that one table can serve a whole patch.
module pyplume_receptor_kinds
   use pyplume_case, only: receptor_set
   use pyplume_receptor_tiles, only: new_receptor_patches, receptor_patch
   use pyplume_status, only: status_type
   implicit none(type, external)
   private
   public :: new_patches_by_kind

   integer, parameter :: shortest_run = 128  !< Fewer are worked out faster than a table is made
   integer, parameter :: most_kinds = 32

contains

   !> A kind is a long run of receptors of one height, elevation and hill, as a grid on level
   !> ground is, with all others like them.
   subroutine new_patches_by_kind(receptors, flat, patches, status)
      type(receptor_set), intent(in) :: receptors
      logical, intent(in) :: flat  !< Only their heights matter
      type(receptor_patch), allocatable, intent(out) :: patches(:)
      type(status_type), intent(inout) :: status
      type(receptor_patch), allocatable :: more(:)
      integer, allocatable :: kind_of(:), members(:)
      integer :: n, i, j, start, kinds

      n = size(receptors%x)
      allocate (kind_of(n), source=0)
      kinds = 0
      start = 1
      do i = 1, n
         if (.not. alike(i, start)) start = i
         if (i - start + 1 /= shortest_run .or. kind_of(i) > 0 .or. kinds == most_kinds) cycle
         kinds = kinds + 1
         do j = 1, n
            if (alike(i, j)) kind_of(j) = kinds
         end do
      end do
      allocate (patches(0))
      do j = 0, kinds
         members = pack([(i, i=1, n)], kind_of == j)
         if (size(members) == 0) cycle
         call new_receptor_patches(receptor_set(receptors%x(members), receptors%y(members), &
                                                receptors%height(members), &
                                                receptors%elevation(members), &
                                                receptors%hill_height(members)), more, status)
         if (status%failed()) return
         do i = 1, size(more)
            more(i)%receptor = members(more(i)%receptor)
            more(i)%alike = j > 0
         end do
         patches = [patches, more]
      end do

   contains

      pure logical function alike(a, b)
         integer, intent(in) :: a, b

         alike = receptors%height(a) == receptors%height(b)
         if (flat .or. .not. alike) return
         alike = receptors%elevation(a) == receptors%elevation(b) &
                 .and. receptors%hill_height(a) == receptors%hill_height(b)
      end function alike

   end subroutine new_patches_by_kind

end module pyplume_receptor_kinds

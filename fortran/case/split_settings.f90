!> The `[puff.splitting]` table of a scenario, which describes each setting.
module pyplume_split_settings
   use pyplume_kinds, only: wp
   use pyplume_setting, only: setting
   use pyplume_status, only: status_type
   implicit none(type, external)
   private
   public :: split_settings

   type :: split_settings
      logical :: vertical = .true., horizontal = .true.
      real(wp) :: slabs = 3
      real(wp) :: lowest_lid = 0  !< [m]
      real(wp) :: lid_ratio = 0.25_wp
      logical :: renewed(0:23) = .false.  !< By the local hour at which a step ends
      real(wp) :: parts = 5
      real(wp) :: least_cells = 1, shear = 2
      real(wp) :: least_concentration = 0  !< [g m-3]
      real(wp) :: most_generations = 2
   contains
      procedure :: set
      procedure :: check
   end type split_settings

contains

   pure subroutine set(self, given, status)
      class(split_settings), intent(inout) :: self
      type(setting), intent(in) :: given
      type(status_type), intent(inout) :: status
      integer :: hour

      select case (given%key(index(given%key, ".") + 1:))
      case ("vertical")
         call given%give(self%vertical, status)
      case ("horizontal")
         call given%give(self%horizontal, status)
      case ("slabs")
         call given%give(self%slabs, status)
      case ("lowest_lid")
         call given%give(self%lowest_lid, status)
      case ("lid_ratio")
         call given%give(self%lid_ratio, status)
      case ("renewal_hours")
         self%renewed = [(any(given%numbers == hour), hour=0, 23)]
      case ("parts")
         call given%give(self%parts, status)
      case ("least_cells")
         call given%give(self%least_cells, status)
      case ("shear")
         call given%give(self%shear, status)
      case ("least_concentration")
         call given%give(self%least_concentration, status)
      case ("most_generations")
         call given%give(self%most_generations, status)
      case default
         call given%refuse(status)
      end select
   end subroutine set

   pure subroutine check(self, status)
      class(split_settings), intent(in) :: self
      type(status_type), intent(inout) :: status

      call status%require(self%slabs >= 2 .and. self%parts >= 3 .and. self%least_cells > 0, &
                          "splitting needs at least 2 slabs, 3 parts, and least_cells above 0")
   end subroutine check

end module pyplume_split_settings
